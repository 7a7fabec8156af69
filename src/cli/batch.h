/* Analyses many recordings on several threads, and hands over the output in the inputs' order. */
#ifndef CLAVIS_CLI_BATCH_H
#define CLAVIS_CLI_BATCH_H

#include "cli/arguments.h"
#include "cli/recording.h"

typedef struct {
    /* Finishes the analysis of input `index`, on any thread. NULL is a failure. */
    void *(*finish)(void *context, size_t index, const recording *decoded, clavis_error *error);
    /* Takes over the output; `error` counts if it is NULL. Called for one input at a time. */
    void (*emit)(void *context, size_t index, void *output, const clavis_error *error);
    void *context;
    bool hashes; /* whether `finish` needs each file's SHA-256 */
} batch_work;

/* True if no input failed. Stops early once standard output cannot be written. */
bool batch_run(const arguments *given, const array *inputs, batch_work work);

/* Tells of a failure on standard error. `path` may be NULL. */
void print_input_error(const char *path, const clavis_error *error);

#endif
