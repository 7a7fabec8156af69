/* A progress bar on standard error, drawn only if that is a terminal. */
#ifndef CLAVIS_CLI_PROGRESS_H
#define CLAVIS_CLI_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t total;
    bool enabled, visible;
    double began, drawn;
} progress_bar;

progress_bar progress_start(size_t total);

/* `done` counts recordings, and parts of those under way. */
void progress_show(progress_bar *bar, double done);

/* Clears the line, for other output or for good. */
void progress_hide(progress_bar *bar);

#endif
