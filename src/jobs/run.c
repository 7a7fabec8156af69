#include "jobs/run.h"

#include "base/error.h"
#include "base/json_text.h"
#include "jobs/heartbeat.h"
#include "jobs/identity.h"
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
static const double MAX_PAUSE_SECONDS = 2;
static const double MAX_BACK_OFF_SECONDS = 300;

enum { MAX_STORE_FAULTS = 20, MAX_LOOKS_FOR_UPLOAD = 5 };

typedef enum { DONE, FAILED, RETRIED, POSTPONED, ABANDONED } outcome;

typedef struct {
    jobs_context *jobs;
    const store_job *job;
    run_state *state;
    double started;
    identity named; /* as this node would name the result */
    audio_info audio;
    clavis_analysis *analysis;
    const clavis_result *result;
    char *summary, *json;
    clavis_error fault;
} run;

static bool is_interrupted(void *context)
{
    const run *self = context;
    return self->state->lost || self->jobs->stopping;
}

static bool note_progress(void *context, double share)
{
    const run *self = context;
    self->state->progress = DECODING_SHARE * share;
    return !is_interrupted(context);
}

static bool fault_is(const run *self, const char *code)
{
    return strcmp(self->fault.code, code) == 0;
}

/* A few bytes that are no audio are most likely a file's name, sent in place of the file. */
static void explain_tiny_upload(run *self, int input)
{
    struct stat status;
    if (fault_is(self, "not_audio") && fstat(input, &status) == 0 && status.st_size <= NAME_MAX)
        fail(&self->fault, "not_audio",
             "The upload is only %jd bytes, and no audio. To send a file, curl needs an @ before "
             "its name.",
             (intmax_t)status.st_size);
}

static bool decode(run *self)
{
    const decode_limits limits = settings_decode_limits(self->jobs->config);
    int input = spool_read(self->jobs->uploads, self->job->spool, self->job->sha256, &self->fault);
    if (input < 0)
        return false;
    clavis_options *options = clavis_options_load(self->job->saved_options, &self->fault);
    if (options && identity_derive(&self->named, self->job->sha256, options, &self->fault)) {
        self->analysis = decode_into_analysis(self->jobs->decoders,
                                              &(decode_job){input, &limits, note_progress, self},
                                              options, &self->audio, &self->fault);
    }
    if (!self->analysis)
        explain_tiny_upload(self, input);
    clavis_options_free(options);
    close(input);
    return self->analysis;
}

static bool write_result(run *self)
{
    self->json = report_result_text(self->result, &self->audio);
    self->summary = report_summary_text(self->result, &self->audio);
    return (self->json && self->summary) || fail_out_of_memory(&self->fault);
}

static bool analyse(run *self)
{
    if (!decode(self))
        return false;
    clavis_set_interrupt(self->analysis, is_interrupted, self);
    self->result = clavis_finish(self->analysis, &self->fault);
    return self->result && write_result(self);
}

/* A missing upload is ours to blame if the spool has gone. Nodes of format 1 look for no marker, so
 * theirs may be another folder: they get time to take their job. */
static bool is_hosts_fault(run *self)
{
    if (!fault_is(self, "upload_lost"))
        return fault_is(self, "host_fault") || fault_is(self, "out_of_memory") ||
               fault_is(self, "storage_full");
    return !heartbeat_check_spool(self->jobs->heartbeat, &self->fault) ||
           (self->jobs->config->database && !self->job->analyzers &&
            self->job->host_faults < MAX_LOOKS_FOR_UPLOAD);
}

static outcome attempt(run *self)
{
    if (self->job->tries > STORE_MAX_TRIES) {
        fail(&self->fault, "worker_lost", "The job's worker was lost on each of %d tries.",
             STORE_MAX_TRIES);
        return FAILED;
    }
    if (analyse(self))
        return DONE;
    if (is_interrupted(self) || !fork_server_is_alive(self->jobs->decoders))
        return ABANDONED;
    if (is_hosts_fault(self))
        return POSTPONED;
    bool may_pass = decode_error_is_transient(&self->fault) || fault_is(self, "internal_error");
    return may_pass && self->job->tries < STORE_MAX_TRIES ? RETRIED : FAILED;
}

/* Whether the job's id was made for an analyzer that this node does not have. */
static bool is_stand_in(const run *self)
{
    const char *accepted_for = self->job->analyzers;
    return (!accepted_for ||
            strcmp(accepted_for, heartbeat_node(self->jobs->heartbeat).analyzers) != 0) &&
           strcmp(self->named.id, self->job->id) != 0;
}

static bool store_failure(const run *self, outcome end, clavis_error *error)
{
    /* "undecodable" and "too_long" can come from limits, which an operator may raise. */
    bool permanent =
        !is_stand_in(self) && (fault_is(self, "not_audio") || fault_is(self, "no_audio_stream") ||
                               fault_is(self, "bad_option"));
    double delay_seconds = end == RETRIED ? self->job->tries - 1 : -1;
    clavis_error cause = self->fault;
    if (fault_is(self, "decoder_failed"))
        cause.code = "undecodable";
    return store_fail(self->jobs->db, self->job, &cause, !permanent, delay_seconds, error);
}

static bool write_outcome(const run *self, outcome end, clavis_error *error)
{
    if (end == ABANDONED)
        return store_release(self->jobs->db, self->job, error);
    if (end == POSTPONED)
        return store_postpone(self->jobs->db, self->job,
                              fmin(ldexp(1, self->job->host_faults), MAX_BACK_OFF_SECONDS), error);
    if (end != DONE)
        return store_failure(self, end, error);
    const store_outcome found = {self->named.analyzer,
                                 self->json,
                                 self->summary,
                                 self->result,
                                 is_stand_in(self) ? self->named.id : NULL,
                                 self->named.shown_options};
    return store_finish(self->jobs->db, self->job, &found, error);
}

/* While the disk is full, the database away or the host at fault, the outcome waits here. Any other
 * fault of the store might never end, so the job is soon left to its lease. False if the outcome
 * never got in. */
static bool write_outcome_with_retries(const run *self, outcome end)
{
    clavis_error error;
    for (int failures = 0; !write_outcome(self, end, &error); failures++) {
        bool will_end =
            strcmp(error.code, "storage_full") == 0 || strcmp(error.code, "unavailable") == 0 ||
            strcmp(error.code, "host_fault") == 0 || strcmp(error.code, "out_of_memory") == 0;
        if (strcmp(error.code, "lease_lost") == 0 || (!will_end && failures >= MAX_STORE_FAULTS))
            return false;
        if (failures == 0)
            log_fault(LOG_ERROR, "store", self->job->id, &error);
        if (!eventcount_sleep(&self->jobs->queued, fmin(0.1 * (failures + 1), MAX_PAUSE_SECONDS)))
            return false;
    }
    return true;
}

static void log_outcome(const run *self, outcome end)
{
    static const char *const names[] = {"done", "failed", "retried", "postponed", "abandoned"};
    double seconds = clock_now() - self->started;
    bool ours = end == RETRIED || end == POSTPONED ||
                (end == FAILED && (fault_is(self, "worker_lost") || fault_is(self, "upload_lost")));
    strbuf line = log_begin(ours ? LOG_WARNING : LOG_INFO, "job");
    json_text_add_member(&line, "id", self->job->id);
    json_text_add_member(&line, "outcome", names[end]);
    strbuf_format(&line, ",\"try\":%d,\"seconds\":%.3f", self->job->tries, seconds);
    if (end == DONE) {
        char labels[64];
        snprintf(labels, sizeof labels, "method=\"%s\"", self->job->method);
        metrics_add(METRIC_JOB_SECONDS, labels, seconds);
        metrics_add(METRIC_AUDIO_SECONDS, "", self->audio.duration);
    } else if (end != ABANDONED) {
        metrics_count(METRIC_JOB_FAILURES, "code", self->fault.code);
    }
    if (end != DONE && self->fault.code) {
        json_text_add_member(&line, "code", self->fault.code);
        json_text_add_member(&line, "detail", self->fault.detail);
    }
    log_end(&line);
    metrics_count(METRIC_JOBS, "outcome", names[end]);
}

void run_job(jobs_context *jobs, const store_job *job, run_state *state)
{
    run self = {.jobs = jobs, .job = job, .state = state, .started = clock_now()};
    outcome end = attempt(&self);
    if (!write_outcome_with_retries(&self, end))
        end = ABANDONED;
    log_outcome(&self, end);
    identity_release(&self.named);
    free(self.json);
    free(self.summary);
    clavis_free(self.analysis);
}
