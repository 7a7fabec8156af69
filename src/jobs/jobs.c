#include "jobs/jobs.h"

#include "base/error.h"
#include "jobs/callbacks.h"
#include "jobs/housekeeper.h"
#include "jobs/workers.h"
#include "os/eventcount.h"
#include "os/files.h"

#include <stdlib.h>
#include <string.h>

static void on_queued(void *context)
{
    jobs *work = context;
    eventcount_notify(&work->queued);
}

static void on_ended(void *context, const char *id)
{
    const jobs *work = context;
    waiters_wake(work->waiting, id);
    callbacks_wake(work->deliveries);
}

static void on_upload_spent(void *context, const char *name)
{
    const jobs *work = context;
    spool_remove(work->uploads, name);
}

static bool load_profiles(jobs *work, clavis_error *error)
{
    if (!work->config->profiles)
        return true;
    clavis_options *trial = clavis_options_new();
    bool loaded =
        (trial || fail_out_of_memory(error)) &&
        files_read(work->config->profiles, &work->profiles, error) &&
        clavis_options_set_profiles(trial, work->profiles.bytes, work->profiles.size, error);
    clavis_options_free(trial);
    return loaded;
}

static bool open_store(jobs *work, clavis_error *error)
{
    const char *url = work->config->database;
    if (url && strncmp(url, "postgres://", strlen("postgres://")) != 0 &&
        strncmp(url, "postgresql://", strlen("postgresql://")) != 0)
        return fail(error, "bad_option", "--database takes a URL that begins with postgres://");
    const store_hooks hooks = {work, on_queued, on_ended, on_upload_spent};
    work->db = store_open(work->config->data, url, &hooks, error);
    return work->db;
}

static bool open_spool(jobs *work, clavis_error *error)
{
    const settings *config = work->config;
    strbuf path = {0};
    strbuf_format(&path, config->spool ? "%s" : "%s/spool",
                  config->spool ? config->spool : config->data);
    if (!path.failed || fail_out_of_memory(error))
        work->uploads = spool_open(path.bytes, config->max_spool, error);
    free(path.bytes);
    return work->uploads;
}

static bool fail_for_threads(clavis_error *error)
{
    return fail(error, "cannot_start", "too little memory or too few threads for the workers");
}

/* All that the hooks use is there before the store opens. */
static bool set_up(jobs *work, clavis_error *error)
{
    if (!(work->waiting = waiters_start()))
        return fail_for_threads(error);
    if (work->config->callback_origins && !(work->deliveries = callbacks_new(work, error)))
        return false;
    if (!load_profiles(work, error) || !open_spool(work, error) || !open_store(work, error))
        return false;
    return ((work->keeper = housekeeper_start(work)) && (work->pool = workers_start(work)) &&
            callbacks_start(work->deliveries)) ||
           fail_for_threads(error);
}

jobs *jobs_start(const settings *config, fork_server *decoders, clavis_error *error)
{
    jobs *work = calloc(1, sizeof *work);
    if (!work) {
        fail_out_of_memory(error);
        return NULL;
    }
    work->config = config;
    work->decoders = decoders;
    work->full_mark = UINT64_MAX;
    eventcount_init(&work->queued);
    if (set_up(work, error))
        return work;
    jobs_close(work);
    return NULL;
}

void jobs_stop(jobs *work)
{
    work->stopping = true;
    eventcount_close(&work->queued);
    if (work->waiting)
        waiters_wake(work->waiting, NULL);
}

void jobs_close(jobs *work)
{
    if (!work)
        return;
    jobs_stop(work);
    workers_free(work->pool);
    housekeeper_free(work->keeper);
    callbacks_stop(work->deliveries);
    store_close(work->db);
    callbacks_free(work->deliveries);
    waiters_free(work->waiting);
    spool_close(work->uploads);
    eventcount_destroy(&work->queued);
    free(work->profiles.bytes);
    free(work);
}

bool has_ended(const store_record *analysis)
{
    return analysis->status == STORE_DONE || analysis->status == STORE_FAILED;
}
