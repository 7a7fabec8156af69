#include "jobs/workers.h"

#include "jobs/heartbeat.h"
#include "jobs/run_job.h"
#include "jobs/turns.h"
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
    bool is_running, is_long; /* under the pool's turn_lock */
} worker;

struct workers {
    jobs_context *jobs;
    int niceness;
    pthread_mutex_t poll_lock; /* one idle worker watches the queue; the others wait their turn */
    bool store_failing;        /* under poll_lock */
    pthread_mutex_t turn_lock;
    eventcount stop_renewing;
    pthread_t renewer;
    size_t count, started;
    worker each[];
};

/* Under turn_lock. */
static turns_load count_runs(const workers *pool)
{
    turns_load load = {0};
    for (const worker *one = pool->each; one < pool->each + pool->count; one++) {
        load.runs += one->is_running;
        load.long_runs += one->is_running && one->is_long;
    }
    return load;
}

static turn find_turn(workers *pool)
{
    pthread_mutex_lock(&pool->turn_lock);
    const turn offered = turns_offer(count_runs(pool), pool->jobs->config->workers);
    pthread_mutex_unlock(&pool->turn_lock);
    return offered;
}

static bool may_be_long(void *context)
{
    worker *self = context;
    workers *pool = self->pool;
    pthread_mutex_lock(&pool->turn_lock);
    const bool allowed = turns_allow_long(count_runs(pool), pool->jobs->config->workers);
    self->is_long = allowed;
    pthread_mutex_unlock(&pool->turn_lock);
    eventcount_notify(&pool->jobs->queued);
    return allowed;
}

static void set_claim(worker *self, store_job *job)
{
    pthread_mutex_lock(&self->lock);
    free(self->job);
    self->job = job;
    self->claimed_at = clock_now();
    self->state.progress = 0;
    self->state.lost = false;
    pthread_mutex_unlock(&self->lock);
    pthread_mutex_lock(&self->pool->turn_lock);
    self->is_running = job;
    self->is_long = job && job->is_long;
    pthread_mutex_unlock(&self->pool->turn_lock);
    metrics_add(METRIC_WORKERS_BUSY, "", job ? 1 : -1);
}

/* False if the store did not answer. */
static bool claim(worker *self, clavis_error *error)
{
    jobs_context *jobs = self->pool->jobs;
    const store_node node = heartbeat_node(jobs->heartbeat);
    const turn offered = find_turn(self->pool);
    store_job *job = NULL;
    if (offered != TURN_NONE &&
        !(offered == TURN_ANY ? store_claim : store_claim_short)(jobs->db, &node, &job, error))
        return false;
    if (job)
        set_claim(self, job);
    return true;
}

static bool await_claim(worker *self)
{
    workers *pool = self->pool;
    jobs_context *jobs = pool->jobs;
    pthread_mutex_lock(&pool->poll_lock);
    while (!self->job && !jobs->stopping && fork_server_is_alive(jobs->decoders)) {
        clavis_error error;
        uint64_t seen = eventcount_read(&jobs->queued);
        bool answered = !heartbeat_sees_spool(jobs->heartbeat, NULL) || claim(self, &error);
        if (!answered && !pool->store_failing)
            log_fault(LOG_ERROR, "store", NULL, &error);
        pool->store_failing = !answered;
        if (!self->job)
            eventcount_wait(&jobs->queued, seen, IDLE_SECONDS);
    }
    pthread_mutex_unlock(&pool->poll_lock);
    return self->job;
}

static void *work(void *argument)
{
    worker *self = argument;
    jobs_context *jobs = self->pool->jobs;
    setpriority(PRIO_PROCESS, 0, self->pool->niceness); /* on Linux, of this thread alone */
    while (await_claim(self)) {
        run_job(jobs, self->job, &self->state);
        set_claim(self, NULL);
        eventcount_notify(&jobs->queued); /* the one that watches may have had no turn */
    }
    return NULL;
}

/* If the store cannot be reached, the run goes on: the token decides whether its result counts. */
static void *renew_leases(void *argument)
{
    workers *pool = argument;
    double lease = (double)pool->jobs->config->lease;
    double interval = fmin(RENEW_SECONDS, lease / 4);
    while (eventcount_sleep(&pool->stop_renewing, interval)) {
        for (worker *one = pool->each; one < pool->each + pool->count; one++) {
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
    size_t count = (size_t)turns_max_runs(jobs->config->workers);
    workers *pool = calloc(1, sizeof *pool + count * sizeof(worker));
    if (!pool)
        return NULL;
    pool->jobs = jobs;
    pool->count = count;
    pool->niceness = getpriority(PRIO_PROCESS, 0) + NICER_BY;
    pthread_mutex_init(&pool->poll_lock, NULL);
    pthread_mutex_init(&pool->turn_lock, NULL);
    eventcount_init(&pool->stop_renewing);
    for (worker *one = pool->each; one < pool->each + count; one++)
        *one = (worker){.pool = pool,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .state = {.may_be_long = may_be_long, .context = one}};
    if (pthread_create(&pool->renewer, NULL, renew_leases, pool) != 0) {
        free(pool);
        return NULL;
    }
    for (; pool->started < count; pool->started++) {
        worker *one = &pool->each[pool->started];
        if (pthread_create(&one->thread, NULL, work, one) != 0) {
            jobs_stop(jobs);
            workers_free(pool);
            return NULL;
        }
    }
    metrics_set(METRIC_WORKERS, "", (double)jobs->config->workers);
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
