#include "cli/batch.h"

#include "base/error.h"
#include "base/utf8.h"
#include "cli/progress.h"

#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

/* How far each thread may run ahead of a long recording, whose successors wait in memory. */
enum { LOOKAHEAD_PER_JOB = 64 };

typedef struct {
    bool ready;
    void *output;
    clavis_error error;
} outcome;

typedef struct {
    const array *inputs;
    batch_work work;
    const arguments *given;
    fork_server *decoders;

    pthread_mutex_t lock; /* guards all below */
    pthread_cond_t advanced;
    outcome *ring;
    size_t ring_size, taken, emitted, finished;
    double partial; /* the sum of the shares read of unfinished recordings */
    progress_bar bar;
    bool failed;
} batch;

typedef struct {
    batch *all;
    double share;
} task;

void print_input_error(const char *path, const clavis_error *error)
{
    char name[PATH_MAX];
    utf8_scrub(name, sizeof name, path ? path : "");
    fprintf(stderr, "clavis: %s%s%s\n", name, path ? ": " : "", error->detail);
}

static bool note_progress(void *context, double share, double seconds)
{
    (void)seconds;
    task *self = context;
    batch *all = self->all;
    if (!all->bar.enabled)
        return true;
    pthread_mutex_lock(&all->lock);
    all->partial += share - self->share;
    self->share = share;
    progress_show(&all->bar, (double)all->finished + 0.99 * all->partial);
    pthread_mutex_unlock(&all->lock);
    return true;
}

static outcome analyse(task *self, size_t index)
{
    const batch *all = self->all;
    const input *source = (const input *)all->inputs->items + index;
    outcome out = {.ready = true};
    recording decoded = {.hashed = all->work.hashes};
    decode_job job = {.progress = note_progress, .context = self};
    if (recording_read(all->decoders, job, all->given, source, &decoded, &out.error))
        out.output = all->work.finish(all->work.context, index, &decoded, &out.error);
    clavis_free(decoded.analysis);
    return out;
}

static void emit_ready(batch *all)
{
    for (outcome *next = NULL; (next = &all->ring[all->emitted % all->ring_size])->ready;) {
        progress_hide(&all->bar);
        all->failed |= !next->output;
        all->work.emit(all->work.context, all->emitted++, next->output, &next->error);
        fflush(stdout);
        next->ready = false;
    }
    pthread_cond_broadcast(&all->advanced);
    progress_show(&all->bar, (double)all->finished + 0.99 * all->partial);
}

static void *run_worker(void *context)
{
    batch *all = context;
    pthread_mutex_lock(&all->lock);
    while (all->taken < all->inputs->count && !ferror(stdout)) {
        if (all->taken == all->emitted + all->ring_size) {
            pthread_cond_wait(&all->advanced, &all->lock);
            continue;
        }
        size_t index = all->taken++;
        pthread_mutex_unlock(&all->lock);
        task self = {.all = all};
        outcome out = analyse(&self, index);
        pthread_mutex_lock(&all->lock);
        all->ring[index % all->ring_size] = out;
        all->partial -= self.share;
        all->finished++;
        emit_ready(all);
    }
    pthread_mutex_unlock(&all->lock);
    return NULL;
}

/* This thread is one of the workers, so a thread that cannot be made only costs time. */
static void run_threads(batch *all, pthread_t *threads, size_t jobs)
{
    size_t started = 0;
    while (started + 1 < jobs && pthread_create(&threads[started], NULL, run_worker, all) == 0)
        started++;
    run_worker(all);
    while (started)
        pthread_join(threads[--started], NULL);
    progress_hide(&all->bar);
}

bool batch_run(const arguments *given, const array *inputs, batch_work work)
{
    size_t jobs = given->jobs < inputs->count ? given->jobs : inputs->count;
    clavis_error error;
    fflush(stdout); /* or the forked decoder would hold a copy of what is buffered */
    batch all = {.inputs = inputs,
                 .work = work,
                 .given = given,
                 .decoders = fork_server_start(&error),
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .advanced = PTHREAD_COND_INITIALIZER,
                 .ring = calloc(jobs * LOOKAHEAD_PER_JOB, sizeof(outcome)),
                 .ring_size = jobs * LOOKAHEAD_PER_JOB,
                 .bar = progress_start(inputs->count)};
    pthread_t *threads = calloc(jobs, sizeof *threads);
    bool ready = all.decoders && ((all.ring && threads) || fail_out_of_memory(&error));
    if (ready)
        run_threads(&all, threads, jobs);
    else
        print_input_error(NULL, &error);
    fork_server_stop(all.decoders);
    free(all.ring);
    free(threads);
    return ready && !all.failed;
}
