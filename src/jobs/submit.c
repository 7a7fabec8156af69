#include "jobs/submit.h"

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
static bool add_profiles(const jobs_context *jobs, clavis_options *options, clavis_error *error)
{
    bool used = strcmp(clavis_options_method(options)->name, "trained-profiles") == 0 ||
                clavis_options_get(options, "compare") > 0;
    return !used || !jobs->profiles.bytes ||
           clavis_options_set_profiles(options, jobs->profiles.bytes, jobs->profiles.size, error);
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

static bool fail_queue_full(const jobs_context *jobs, clavis_error *error)
{
    return fail(error, "queue_full", "the queue is at its limit of %" PRId64 " jobs",
                jobs->config->max_queue);
}

bool submit_has_room(jobs_context *jobs, clavis_error *error)
{
    return jobs->full_generation != waiters_generation(jobs->waiting) ||
           fail_queue_full(jobs, error);
}

/* The job that this upload joins may be one whose own upload a power cut has torn. */
static void repair_duplicate(jobs_context *jobs, submission *submitted,
                             const store_record *duplicate)
{
    if (spool_repair(submitted->file, duplicate->spool, duplicate->sha256) &&
        !store_needs_upload(jobs->db, duplicate->spool))
        spool_remove(jobs->uploads, duplicate->spool);
}

static store_record *find_or_queue(jobs_context *jobs, submission *submitted,
                                   const store_submission *upload, clavis_error *error)
{
    bool queued = false;
    uint64_t generation = waiters_generation(jobs->waiting);
    store_record *analysis = store_submit(jobs->db, upload, &queued, error);
    if (analysis && !queued && !store_has_ended(analysis))
        repair_duplicate(jobs, submitted, analysis);
    /* A database that went away may have taken the job first. The sweep will find out. */
    spool_release(submitted->file, analysis ? queued : strcmp(error->code, "unavailable") == 0);
    submitted->file = NULL;
    if (analysis) {
        metrics_add(queued ? METRIC_CACHE_MISSES : METRIC_CACHE_HITS, "", 1);
    } else if (strcmp(error->code, "queue_full") == 0) {
        jobs->full_generation = generation;
        fail_queue_full(jobs, error);
    }
    if (analysis && submitted->callback_url)
        callbacks_wake(jobs->deliveries);
    return analysis;
}

store_record *submit_upload(jobs_context *jobs, submission *submitted, clavis_error *error)
{
    char id[SHA256_TEXT_SIZE];
    char sha256[SHA256_TEXT_SIZE];
    if (!spool_finish(submitted->file, sha256, error) ||
        !add_profiles(jobs, submitted->options, error))
        return NULL;
    const clavis_method_info *method = clavis_options_method(submitted->options);
    char *saved = clavis_options_save(submitted->options);
    json_t *options = report_options(submitted->options);
    char *shown = json_dumps(options, REPORT_JSON_FLAGS);
    const store_submission upload = {
        .id = id,
        .sha256 = sha256,
        .name = *submitted->name ? submitted->name : NULL,
        .method = method->name,
        .analyzer = method->analyzer,
        .saved_options = saved,
        .options = shown,
        .spool = spool_name(submitted->file),
        .callback_url = submitted->callback_url,
        .max_queue = jobs->config->max_queue,
    };
    store_record *analysis = NULL;
    if (saved && shown && derive_id(&upload, id))
        analysis = find_or_queue(jobs, submitted, &upload, error);
    else
        fail_out_of_memory(error);
    free(shown);
    json_decref(options);
    free(saved);
    return analysis;
}

bool submit_make_durable(jobs_context *jobs, const store_record *analysis, clavis_error *error)
{
    return spool_flush(jobs->uploads, analysis->spool, error) &&
           store_make_durable(jobs->db, analysis->id, error);
}
