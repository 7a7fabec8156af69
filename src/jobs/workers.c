#include "jobs/workers.h"

#include "jobs/heartbeat.h"
#include "jobs/run.h"
#include "os/clock.h"
#include "os/eventcount.h"
#include "telemetry/log.h"
#include "telemetry/metrics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

/* Nothing announces a lease that runs out or a retry that falls due. */
static const double IDLE_SECONDS = 1;
/* Renewing also stores the progress and notices a cancellation, so it is done often. */
static const double RENEW_SECONDS = 0.5;

/* Analysis gives way to the HTTP threads, so that reads stay quick while every core is busy. */
enum { NICER_BY = 5 };

typedef struct {
    workers *pool;
    pthread_t thread;
    pthread_mutex_t lock; /* over `job` and `claimed_at` */
    store_job *job;
    double claimed_at;
    run_state state;
} worker;

struct workers {
    jobs_context *jobs;
    int niceness;
    pthread_mutex_t poll_lock; /* one idle worker watches the queue; the others wait their turn */
    bool store_failing;        /* under poll_lock */
    eventcount stop_renewing;
    pthread_t renewer;
    size_t started;
    worker each[];
};

static store_job *await_job(workers *pool)
{
    jobs_context *jobs = pool->jobs;
    store_job *job = NULL;
    pthread_mutex_lock(&pool->poll_lock);
    while (!job && !jobs->stopping && fork_server_is_alive(jobs->decoders)) {
        clavis_error error;
        uint64_t seen = eventcount_read(&jobs->queued);
        const store_node node = heartbeat_node(jobs->heartbeat);
        bool answered = !heartbeat_sees_spool(jobs->heartbeat, NULL) ||
                        store_claim(jobs->db, &node, &job, &error);
        if (!answered && !pool->store_failing)
            log_fault(LOG_ERROR, "store", NULL, &error);
        pool->store_failing = !answered;
        if (!job)
            eventcount_wait(&jobs->queued, seen, IDLE_SECONDS);
    }
    pthread_mutex_unlock(&pool->poll_lock);
    return job;
}

static void set_job(worker *self, store_job *job)
{
    pthread_mutex_lock(&self->lock);
    free(self->job);
    self->job = job;
    self->claimed_at = clock_now();
    self->state.progress = 0;
    self->state.lost = false;
    pthread_mutex_unlock(&self->lock);
    metrics_add(METRIC_WORKERS_BUSY, "", job ? 1 : -1);
}

static void *take_jobs(void *argument)
{
    worker *self = argument;
    setpriority(PRIO_PROCESS, 0, self->pool->niceness); /* on Linux, of this thread alone */
    for (store_job *job; (job = await_job(self->pool));) {
        set_job(self, job);
        run_job(self->pool->jobs, job, &self->state);
        set_job(self, NULL);
    }
    return NULL;
}

/* If the store cannot be reached, the run goes on: the token decides whether its result counts. */
static void *renew_leases(void *argument)
{
    workers *pool = argument;
    const settings *config = pool->jobs->config;
    double lease = (double)config->lease;
    double interval = fmin(RENEW_SECONDS, lease / 4);
    while (eventcount_sleep(&pool->stop_renewing, interval)) {
        for (worker *one = pool->each; one < pool->each + config->workers; one++) {
            clavis_error error;
            pthread_mutex_lock(&one->lock);
            if (one->job && clock_now() > one->claimed_at + interval / 2 &&
                !store_renew(pool->jobs->db, one->job, lease, one->state.progress, &error) &&
                strcmp(error.code, "lease_lost") == 0)
                one->state.lost = true;
            pthread_mutex_unlock(&one->lock);
        }
    }
    return NULL;
}

workers *workers_start(jobs_context *jobs)
{
    size_t count = (size_t)jobs->config->workers;
    workers *pool = calloc(1, sizeof *pool + count * sizeof(worker));
    if (!pool)
        return NULL;
    pool->jobs = jobs;
    pool->niceness = getpriority(PRIO_PROCESS, 0) + NICER_BY;
    pthread_mutex_init(&pool->poll_lock, NULL);
    eventcount_init(&pool->stop_renewing);
    for (size_t at = 0; at < count; at++)
        pool->each[at] = (worker){.pool = pool, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (pthread_create(&pool->renewer, NULL, renew_leases, pool) != 0) {
        free(pool);
        return NULL;
    }
    for (; pool->started < count; pool->started++) {
        worker *one = &pool->each[pool->started];
        if (pthread_create(&one->thread, NULL, take_jobs, one) != 0) {
            jobs_stop(jobs);
            workers_free(pool);
            return NULL;
        }
    }
    metrics_set(METRIC_WORKERS, "", (double)count);
    return pool;
}

void workers_free(workers *pool)
{
    if (!pool)
        return;
    for (size_t at = 0; at < pool->started; at++)
        pthread_join(pool->each[at].thread, NULL);
    eventcount_close(&pool->stop_renewing);
    pthread_join(pool->renewer, NULL);
    eventcount_destroy(&pool->stop_renewing);
    free(pool);
}
