/* A fixed number of threads that run queued tasks in order. */
#ifndef CLAVIS_OS_THREAD_POOL_H
#define CLAVIS_OS_THREAD_POOL_H

#include <stddef.h>
#include <sys/queue.h>

/* The caller owns it, and keeps it alive until `run` is called. */
typedef struct pool_task {
    void (*run)(void *context);
    void *context;
    STAILQ_ENTRY(pool_task) entry;
} pool_task;

typedef struct thread_pool thread_pool;

/* NULL when memory or threads run out. */
thread_pool *thread_pool_start(size_t threads);

/* Runs those that remain first. */
void thread_pool_free(thread_pool *pool);

void thread_pool_add(thread_pool *pool, pool_task *task);

#endif
