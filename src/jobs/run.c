#include "jobs/run.h"

#include "base/error.h"
#include "base/json_text.h"
#include "os/clock.h"
#include "os/eventcount.h"
#include "report/result.h"
#include "telemetry/log.h"
#include "telemetry/metrics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double DECODING_SHARE = 0.95; /* of the progress shown; the estimators end it */
static const double MAX_PAUSE_SECONDS = 2;
static const double MAX_BACK_OFF_SECONDS = 300;
/* A run is long by its recording or, where decoding or a source is slow, by the clock. */
static const double LONG_AUDIO_SECONDS = 20 * 60, LONG_RUN_SECONDS = 20;

enum { MAX_STORE_FAULTS = 20 };

static void turn_long(run *self)
{
    if (!self->is_long)
        self->gives_way = !self->state->may_be_long(self->state->context);
    self->is_long = true;
}

bool run_is_interrupted(void *context)
{
    run *self = context;
    if (clock_now() > self->started + LONG_RUN_SECONDS)
        turn_long(self);
    return self->state->lost || self->jobs->stopping || self->gives_way;
}

/* Headers may lie about a length, so it is estimated from the share of the file decoded. */
static bool note_progress(void *context, double share, double seconds)
{
    run *self = context;
    self->state->progress = DECODING_SHARE * share;
    if (share > 0 && seconds / share > LONG_AUDIO_SECONDS)
        turn_long(self);
    return !run_is_interrupted(self);
}

bool run_has_try(run *self, int tries)
{
    return tries <= STORE_MAX_TRIES ||
           fail(&self->fault, "worker_lost", "The job's worker was lost on each of %d tries.",
                STORE_MAX_TRIES);
}

bool run_analyse(run *self, int input, const clavis_options *options)
{
    const decode_limits limits = settings_decode_limits(self->jobs->config);
    self->analysis = decode_into_analysis(self->jobs->decoders,
                                          &(decode_job){input, &limits, note_progress, self},
                                          options, &self->audio, &self->fault);
    if (!self->analysis)
        return false;
    clavis_set_interrupt(self->analysis, run_is_interrupted, self);
    if (!(self->result = clavis_finish(self->analysis, &self->fault)))
        return false;
    self->method = clavis_options_method(options)->name;
    self->json = report_result_text(self->result, &self->audio);
    self->summary = report_summary_text(self->result, &self->audio);
    return (self->json && self->summary) || fail_out_of_memory(&self->fault);
}

bool run_fault_is(const run *self, const char *code)
{
    return strcmp(self->fault.code, code) == 0;
}

static bool is_hosts_fault(const run *self)
{
    return run_fault_is(self, "host_fault") || run_fault_is(self, "out_of_memory") ||
           run_fault_is(self, "storage_full") || run_fault_is(self, "unavailable");
}

/* "undecodable" and "too_long" can come from limits, which an operator may raise. */
bool run_fault_is_permanent(const run *self)
{
    return run_fault_is(self, "not_audio") || run_fault_is(self, "no_audio_stream") ||
           run_fault_is(self, "bad_option");
}

run_outcome run_judge_fault(const run *self, int tries)
{
    if (self->state->lost || self->jobs->stopping || self->gives_way ||
        !fork_server_is_alive(self->jobs->decoders))
        return RUN_ABANDONED;
    if (is_hosts_fault(self))
        return RUN_POSTPONED;
    bool may_pass = decode_error_is_transient(&self->fault) || run_fault_is(self, "internal_error");
    return may_pass && tries < STORE_MAX_TRIES ? RUN_RETRIED : RUN_FAILED;
}

clavis_error run_shown_fault(const run *self)
{
    clavis_error shown = self->fault;
    if (run_fault_is(self, "decoder_failed"))
        shown.code = "undecodable";
    return shown;
}

double run_back_off_seconds(int host_faults)
{
    return fmin(ldexp(1, host_faults), MAX_BACK_OFF_SECONDS);
}

/* While the disk is full, the database away or the host at fault, the outcome waits here. Any other
 * fault of the store might never end, so the claim is soon left to its lease. */
bool run_write_outcome(const run *self, const char *id,
                       bool (*write)(void *context, clavis_error *error), void *context)
{
    clavis_error error;
    for (int failures = 0; !write(context, &error); failures++) {
        bool will_end =
            strcmp(error.code, "storage_full") == 0 || strcmp(error.code, "unavailable") == 0 ||
            strcmp(error.code, "host_fault") == 0 || strcmp(error.code, "out_of_memory") == 0;
        if (strcmp(error.code, "lease_lost") == 0 || (!will_end && failures >= MAX_STORE_FAULTS))
            return false;
        if (failures == 0)
            log_fault(LOG_ERROR, "store", id, &error);
        if (!eventcount_sleep(&self->jobs->queued, fmin(0.1 * (failures + 1), MAX_PAUSE_SECONDS)))
            return false;
    }
    return true;
}

void run_end(run *self, run_outcome end, int tries, const char *name, const char *id)
{
    static const char *const names[] = {"done", "failed", "retried", "postponed", "abandoned"};
    double seconds = clock_now() - self->started;
    bool ours = end == RUN_RETRIED || end == RUN_POSTPONED ||
                (end == RUN_FAILED &&
                 (run_fault_is(self, "worker_lost") || run_fault_is(self, "upload_lost")));
    strbuf line = log_begin(ours ? LOG_WARNING : LOG_INFO, "job");
    json_text_add_member(&line, name, id);
    json_text_add_member(&line, "outcome", names[end]);
    strbuf_format(&line, ",\"try\":%d,\"seconds\":%.3f", tries, seconds);
    if (end == RUN_DONE && self->method) {
        char labels[64];
        snprintf(labels, sizeof labels, "method=\"%s\"", self->method);
        metrics_add(METRIC_JOB_SECONDS, labels, seconds);
        metrics_add(METRIC_AUDIO_SECONDS, "", self->audio.duration);
    } else if (end != RUN_DONE && end != RUN_ABANDONED) {
        metrics_count(METRIC_JOB_FAILURES, "code", self->fault.code);
    }
    if (end == RUN_ABANDONED && self->gives_way)
        fail(&self->fault, "cancelled",
             "It is long, and waits for a worker that is not the spare.");
    if (end != RUN_DONE && self->fault.code) {
        json_text_add_member(&line, "code", self->fault.code);
        json_text_add_member(&line, "detail", self->fault.detail);
    }
    log_end(&line);
    metrics_count(METRIC_JOBS, "outcome", names[end]);
    free(self->json);
    free(self->summary);
    clavis_free(self->analysis);
}
