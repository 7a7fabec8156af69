#include "os/thread_pool.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

struct thread_pool {
    pthread_mutex_t lock;
    pthread_cond_t added;
    STAILQ_HEAD(, pool_task) queue;
    bool stopping;
    size_t started;
    pthread_t threads[];
};

static pool_task *take(thread_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    while (STAILQ_EMPTY(&pool->queue) && !pool->stopping)
        pthread_cond_wait(&pool->added, &pool->lock);
    pool_task *task = STAILQ_FIRST(&pool->queue);
    if (task)
        STAILQ_REMOVE_HEAD(&pool->queue, entry);
    pthread_mutex_unlock(&pool->lock);
    return task;
}

static void *run_tasks(void *argument)
{
    for (const pool_task *task; (task = take(argument));)
        task->run(task->context);
    return NULL;
}

thread_pool *thread_pool_start(size_t threads)
{
    thread_pool *pool = calloc(1, sizeof *pool + threads * sizeof(pthread_t));
    if (!pool)
        return NULL;
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->added, NULL);
    STAILQ_INIT(&pool->queue);
    for (; pool->started < threads; pool->started++) {
        if (pthread_create(&pool->threads[pool->started], NULL, run_tasks, pool) != 0) {
            thread_pool_free(pool);
            return NULL;
        }
    }
    return pool;
}

void thread_pool_free(thread_pool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->added);
    pthread_mutex_unlock(&pool->lock);
    for (size_t at = 0; at < pool->started; at++)
        pthread_join(pool->threads[at], NULL);
    pthread_cond_destroy(&pool->added);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

void thread_pool_add(thread_pool *pool, pool_task *task)
{
    pthread_mutex_lock(&pool->lock);
    STAILQ_INSERT_TAIL(&pool->queue, task, entry);
    pthread_cond_signal(&pool->added);
    pthread_mutex_unlock(&pool->lock);
}
