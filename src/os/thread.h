/* A thread with no state of its own. */
#ifndef CLAVIS_OS_THREAD_H
#define CLAVIS_OS_THREAD_H

#include <pthread.h>
#include <stdbool.h>

typedef struct {
    pthread_t id;
    bool started;
} thread;

static inline bool thread_start(thread *self, void *(*run)(void *), void *argument)
{
    return self->started = pthread_create(&self->id, NULL, run, argument) == 0;
}

/* Accepts a zeroed one that was never started. */
static inline void thread_join(const thread *self)
{
    if (self->started)
        pthread_join(self->id, NULL);
}

#endif
