/* Requests that wait for an analysis to end, or for a track to change. They hold no thread. */
#ifndef CLAVIS_JOBS_WAITERS_H
#define CLAVIS_JOBS_WAITERS_H

#include "os/clock.h"

#include <stdint.h>
#include <sys/queue.h>

/* The caller owns it, and keeps it and its id alive until `wake` is called. */
typedef struct waiter {
    const char *id;
    double deadline; /* by clock_now() */
    void (*wake)(void *context);
    void *context;
    LIST_ENTRY(waiter) entry;
} waiter;

typedef struct waiters waiters;

/* NULL when memory or threads run out. */
waiters *waiters_start(void);
void waiters_free(waiters *list);

/* Read this before the analysis' state, and pass it to waiters_add: an analysis that ends between
 * the two then still wakes its waiter. */
uint64_t waiters_generation(waiters *list);

/* Calls `wake` exactly once, from any thread and perhaps before returning: when the analysis may
 * have ended, or at the deadline. The waiter must look for itself. */
void waiters_add(waiters *list, waiter *one, uint64_t generation);

/* Brings a waiter's deadline forward to now, if it is waiting. */
void waiters_expire(waiters *list, waiter *one);

/* Wakes those whose id begins with `id` or is its beginning, or everyone for NULL. */
void waiters_wake(waiters *list, const char *id);

#endif
