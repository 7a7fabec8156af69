/* Analyses many recordings on several threads, and hands over the findings in the inputs' order. */
#ifndef CLAVIS_CLI_BATCH_H
#define CLAVIS_CLI_BATCH_H

#include "cli/arguments.h"
#include "cli/recording.h"

typedef struct {
    /* Finishes the analysis of input `index`, on any thread. NULL is a failure. */
    void *(*conclude)(void *context, size_t index, const recording *heard, clavis_error *error);
    /* Takes over the findings; `error` counts if they are NULL. Called for one input at a time. */
    void (*deliver)(void *context, size_t index, void *findings, const clavis_error *error);
    void *context;
} batch_work;

/* True if no input failed. Stops early once standard output cannot be written. */
bool batch_run(const arguments *given, const array *inputs, batch_work work);

/* Tells of a failure on standard error. `path` may be NULL. */
void complain(const char *path, const clavis_error *error);

#endif
