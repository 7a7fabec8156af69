#include "http/errands.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

/* They mostly wait for the disk or the database, so their number is not that of the cores. */
enum { THREADS = 8 };

struct errands {
    pthread_mutex_t lock;
    pthread_cond_t added;
    STAILQ_HEAD(, errand) queue;
    bool stopping;
    size_t started;
    pthread_t threads[THREADS];
};

static errand *take(errands *runners)
{
    pthread_mutex_lock(&runners->lock);
    while (STAILQ_EMPTY(&runners->queue) && !runners->stopping)
        pthread_cond_wait(&runners->added, &runners->lock);
    errand *task = STAILQ_FIRST(&runners->queue);
    if (task)
        STAILQ_REMOVE_HEAD(&runners->queue, link);
    pthread_mutex_unlock(&runners->lock);
    return task;
}

static void *run_errands(void *argument)
{
    for (const errand *task; (task = take(argument));)
        task->run(task->context);
    return NULL;
}

errands *errands_start(void)
{
    errands *runners = calloc(1, sizeof *runners);
    if (!runners)
        return NULL;
    pthread_mutex_init(&runners->lock, NULL);
    pthread_cond_init(&runners->added, NULL);
    STAILQ_INIT(&runners->queue);
    for (; runners->started < THREADS; runners->started++) {
        if (pthread_create(&runners->threads[runners->started], NULL, run_errands, runners) != 0) {
            errands_free(runners);
            return NULL;
        }
    }
    return runners;
}

void errands_free(errands *runners)
{
    if (!runners)
        return;
    pthread_mutex_lock(&runners->lock);
    runners->stopping = true;
    pthread_cond_broadcast(&runners->added);
    pthread_mutex_unlock(&runners->lock);
    for (size_t at = 0; at < runners->started; at++)
        pthread_join(runners->threads[at], NULL);
    pthread_cond_destroy(&runners->added);
    pthread_mutex_destroy(&runners->lock);
    free(runners);
}

void errands_add(errands *runners, errand *task)
{
    pthread_mutex_lock(&runners->lock);
    STAILQ_INSERT_TAIL(&runners->queue, task, link);
    pthread_cond_signal(&runners->added);
    pthread_mutex_unlock(&runners->lock);
}
