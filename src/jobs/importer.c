#include "jobs/importer.h"

#include "os/clock.h"
#include "store/imports.h"
#include "telemetry/log.h"

#include <stdlib.h>

static const double IDLE_SECONDS = 1, SWEEP_SECONDS = 30;
/* Every run that ends wakes this thread, and a batch lasts for many. */
static const double LEAST_PAUSE_SECONDS = 0.02;

/* Files are looked at here, so that those that are unchanged need no turn of their own. */
static bool queue_next_batch(jobs_context *jobs, bool *found, clavis_error *error)
{
    char versions[STORE_BATCH_ROWS][SOURCE_VERSION_SIZE];
    store_batch *batch = NULL;
    bool answered = store_next_batch(jobs->db, &batch, error);
    for (size_t at = 0; batch && at < batch->count; at++) {
        store_import_row *row = &batch->rows[at];
        if (!*row->version) {
            sources_find_version(jobs->storage, row->url, versions[at]);
            row->version = versions[at];
        }
    }
    answered = answered && (!batch || store_queue_batch(jobs->db, batch, error));
    *found = answered && batch;
    free(batch);
    return answered;
}

static void *feed_queue(void *argument)
{
    jobs_context *jobs = argument;
    bool was_answered = true;
    for (double swept_at = 0; !jobs->stopping;) {
        clavis_error error;
        bool found = false;
        const uint64_t seen = eventcount_read(&jobs->queued);
        const bool answered = queue_next_batch(jobs, &found, &error);
        if (was_answered && !answered)
            log_fault(LOG_ERROR, "store", NULL, &error);
        was_answered = answered;
        if (found)
            continue;
        if (clock_now() > swept_at + SWEEP_SECONDS) {
            store_sweep_imports(jobs->db, NULL);
            swept_at = clock_now();
        }
        eventcount_sleep(&jobs->queued, LEAST_PAUSE_SECONDS);
        eventcount_wait(&jobs->queued, seen, IDLE_SECONDS);
    }
    return NULL;
}

bool importer_start(jobs_context *jobs)
{
    return thread_start(&jobs->importer, feed_queue, jobs);
}
