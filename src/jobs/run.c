#include "jobs/run.h"

#include "base/error.h"
#include "base/json_text.h"
#include "os/clock.h"
#include "os/eventcount.h"
#include "report/result.h"
#include "telemetry/log.h"
#include "telemetry/metrics.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const double DECODING_SHARE = 0.95; /* of the progress shown; the estimators end it */
static const double LONGEST_PAUSE = 2;

enum { MOST_STORE_FAULTS = 20 };

typedef enum { DONE, FAILED, RETRIED, ABANDONED } outcome;

typedef struct {
    jobs *work;
    const store_job *job;
    run_state *state;
    double started;
    const clavis_method_info *method;
    audio_info audio;
    clavis_analysis *analysis;
    const clavis_result *result;
    char *summary, *json;
    clavis_error fault;
} run;

static bool note_progress(void *context, double share)
{
    const run *now = context;
    now->state->progress = DECODING_SHARE * share;
    return !now->state->lost && !now->work->stopping;
}

static bool fault_is(const run *now, const char *code)
{
    return strcmp(now->fault.code, code) == 0;
}

/* A few bytes that are no audio are most likely a file's name, sent in place of the file. */
static void explain_tiny_upload(run *now, int input)
{
    struct stat status;
    if (fault_is(now, "not_audio") && fstat(input, &status) == 0 && status.st_size <= NAME_MAX)
        fail(&now->fault, "not_audio",
             "The upload is only %jd bytes, and no audio. To send a file, curl needs an @ before "
             "its "
             "name.",
             (intmax_t)status.st_size);
}

static bool decode(run *now)
{
    const decode_limits limits = settings_decode_limits(now->work->config);
    int input = spool_read(now->work->uploads, now->job->spool, now->job->sha256, &now->fault);
    if (input < 0)
        return false;
    clavis_options *options = clavis_options_load(now->job->saved_options, &now->fault);
    if (options) {
        now->method = clavis_options_method(options);
        now->analysis = decode_into_analysis(now->work->decoders,
                                             &(decode_job){input, &limits, note_progress, now},
                                             options, &now->audio, &now->fault);
    }
    if (!now->analysis)
        explain_tiny_upload(now, input);
    clavis_options_free(options);
    close(input);
    return now->analysis;
}

static bool write_result(run *now)
{
    now->json = report_result_text(now->result, &now->audio);
    now->summary = report_summary_text(now->result, &now->audio);
    return (now->json && now->summary) || fail_out_of_memory(&now->fault);
}

static outcome attempt(run *now)
{
    if (decode(now) && (now->result = clavis_finish(now->analysis, &now->fault)) &&
        write_result(now))
        return DONE;
    if (!decode_error_is_transient(&now->fault) && !fault_is(now, "internal_error"))
        return FAILED;
    if (now->state->lost || now->work->stopping || !fork_server_is_alive(now->work->decoders))
        return ABANDONED;
    return now->job->tries < STORE_MAX_TRIES ? RETRIED : FAILED;
}

static bool store_failure(const run *now, outcome end, clavis_error *error)
{
    /* "undecodable" and "too_long" can come from limits, which an operator may raise. */
    bool for_good = fault_is(now, "not_audio") || fault_is(now, "no_audio_stream") ||
                    fault_is(now, "bad_option");
    double delay_seconds = end == RETRIED ? now->job->tries - 1 : -1;
    clavis_error cause = now->fault;
    if (fault_is(now, "decoder_failed"))
        cause.code = "undecodable";
    return store_fail(now->work->db, now->job, &cause, !for_good, delay_seconds, error);
}

static bool write_outcome(const run *now, outcome end, clavis_error *error)
{
    if (end == ABANDONED)
        return store_release(now->work->db, now->job, error);
    if (end != DONE)
        return store_failure(now, end, error);
    const store_outcome found = {now->method->analyzer, now->json, now->summary, now->result};
    return store_finish(now->work->db, now->job, &found, error);
}

/* While the disk is full or the database away, the outcome waits here. Any other fault of the store
 * might never end, so the job is soon left to its lease. False if the outcome never got in. */
static bool settle(const run *now, outcome end)
{
    clavis_error error;
    for (int failures = 0; !write_outcome(now, end, &error); failures++) {
        bool will_end =
            strcmp(error.code, "storage_full") == 0 || strcmp(error.code, "unavailable") == 0;
        if (strcmp(error.code, "lease_lost") == 0 || (!will_end && failures >= MOST_STORE_FAULTS))
            return false;
        if (failures == 0)
            log_fault(LOG_ERROR, "store", now->job->id, &error);
        if (!eventcount_sleep(&now->work->queued, fmin(0.1 * (failures + 1), LONGEST_PAUSE)))
            return false;
    }
    return true;
}

static void record(const run *now, outcome end)
{
    static const char *const names[] = {"done", "failed", "retried", "abandoned"};
    double seconds = clock_now() - now->started;
    strbuf line = log_begin(end == RETRIED ? LOG_WARNING : LOG_INFO, "job");
    json_text_add_member(&line, "id", now->job->id);
    json_text_add_member(&line, "outcome", names[end]);
    strbuf_format(&line, ",\"try\":%d,\"seconds\":%.3f", now->job->tries, seconds);
    if (end == DONE) {
        char labels[64];
        snprintf(labels, sizeof labels, "method=\"%s\"", now->job->method);
        metrics_add(METRIC_JOB_SECONDS, labels, seconds);
        metrics_add(METRIC_AUDIO_SECONDS, "", now->audio.duration);
    } else if (end != ABANDONED) {
        metrics_count(METRIC_JOB_FAILURES, "code", now->fault.code);
        json_text_add_member(&line, "code", now->fault.code);
        json_text_add_member(&line, "detail", now->fault.detail);
    }
    log_end(&line);
    metrics_count(METRIC_JOBS, "outcome", names[end]);
}

void run_job(jobs *work, const store_job *job, run_state *state)
{
    run now = {.work = work, .job = job, .state = state, .started = clock_now()};
    outcome end = attempt(&now);
    if (!settle(&now, end))
        end = ABANDONED;
    record(&now, end);
    free(now.json);
    free(now.summary);
    clavis_free(now.analysis);
}
