#include "jobs/intake.h"

#include "base/error.h"
#include "base/hex.h"
#include "jobs/callbacks.h"
#include "report/methods.h"
#include "report/values.h"
#include "telemetry/metrics.h"

#include <inttypes.h>
#include <openssl/sha.h>
#include <stdlib.h>
#include <string.h>

/* They are part of the cache key, so only analyses that use them get them. */
static bool add_profiles(const jobs *work, clavis_options *options, clavis_error *error)
{
    bool used = strcmp(clavis_options_method(options)->name, "trained-profiles") == 0 ||
                clavis_options_get(options, "compare") > 0;
    return !used || !work->profiles.bytes ||
           clavis_options_set_profiles(options, work->profiles.bytes, work->profiles.size, error);
}

/* A change to this recipe would orphan every cached result. */
static bool derive_id(const store_submission *upload, char id[SHA256_TEXT_SIZE])
{
    unsigned char digest[SHA256_DIGEST_LENGTH];
    strbuf identity = {0};
    strbuf_format(&identity, "%s\n%s\n%s", upload->sha256, upload->analyzer, upload->saved_options);
    bool derived =
        !identity.failed && SHA256((unsigned char *)identity.bytes, identity.size, digest);
    if (derived)
        hex_encode(id, digest, sizeof digest);
    free(identity.bytes);
    return derived;
}

static bool fail_queue_full(const jobs *work, clavis_error *error)
{
    return fail(error, "queue_full", "the queue is at its limit of %" PRId64 " jobs",
                work->config->max_queue);
}

bool intake_has_room(jobs *work, clavis_error *error)
{
    return work->full_mark != waiters_mark(work->waiting) || fail_queue_full(work, error);
}

/* The job that this upload joins may be one whose own upload a power cut has torn. */
static void join(jobs *work, submission *order, const store_record *twin)
{
    if (spool_mend(order->file, twin->spool, twin->sha256) &&
        !store_needs_upload(work->db, twin->spool))
        spool_remove(work->uploads, twin->spool);
}

static store_record *find_or_queue(jobs *work, submission *order, const store_submission *upload,
                                   clavis_error *error)
{
    bool queued = false;
    uint64_t mark = waiters_mark(work->waiting);
    store_record *analysis = store_submit(work->db, upload, &queued, error);
    if (analysis && !queued && !has_ended(analysis))
        join(work, order, analysis);
    /* A database that went away may have taken the job first. The sweep will find out. */
    spool_release(order->file, analysis ? queued : strcmp(error->code, "unavailable") == 0);
    order->file = NULL;
    if (analysis) {
        metrics_add(queued ? METRIC_CACHE_MISSES : METRIC_CACHE_HITS, "", 1);
    } else if (strcmp(error->code, "queue_full") == 0) {
        work->full_mark = mark;
        fail_queue_full(work, error);
    }
    if (analysis && order->callback_url)
        callbacks_wake(work->deliveries);
    return analysis;
}

store_record *intake_submit(jobs *work, submission *order, clavis_error *error)
{
    char id[SHA256_TEXT_SIZE];
    char sha256[SHA256_TEXT_SIZE];
    if (!spool_seal(order->file, sha256, error) || !add_profiles(work, order->options, error))
        return NULL;
    const clavis_method_info *method = clavis_options_method(order->options);
    char *saved = clavis_options_save(order->options);
    json_t *options = report_options(order->options);
    char *shown = json_dumps(options, REPORT_JSON_FLAGS);
    const store_submission upload = {
        .id = id,
        .sha256 = sha256,
        .name = *order->name ? order->name : NULL,
        .method = method->name,
        .analyzer = method->analyzer,
        .saved_options = saved,
        .options = shown,
        .spool = spool_name(order->file),
        .callback_url = order->callback_url,
        .max_queue = work->config->max_queue,
    };
    store_record *analysis = NULL;
    if (saved && shown && derive_id(&upload, id))
        analysis = find_or_queue(work, order, &upload, error);
    else
        fail_out_of_memory(error);
    free(shown);
    json_decref(options);
    free(saved);
    return analysis;
}

bool intake_promise(jobs *work, const store_record *analysis, clavis_error *error)
{
    return spool_flush(work->uploads, analysis->spool, error) &&
           store_promise(work->db, analysis->id, error);
}
