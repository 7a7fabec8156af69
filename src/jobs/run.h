/* What a worker does with whatever it has claimed: decoding and analysis, the writing of the
 * outcome, and its line in the log. */
#ifndef CLAVIS_JOBS_RUN_H
#define CLAVIS_JOBS_RUN_H

#include "jobs/context.h"

/* What a run shares with the other threads of its pool. */
typedef struct {
    _Atomic double progress;
    atomic_bool lost; /* its claim was deleted, or another worker has it */
    /* Called once, if the run turns out to be long. False makes it give way. */
    bool (*may_be_long)(void *context);
    void *context;
} run_state;

typedef enum { RUN_DONE, RUN_FAILED, RUN_RETRIED, RUN_POSTPONED, RUN_ABANDONED } run_outcome;

typedef struct {
    jobs_context *jobs;
    run_state *state;
    double started;
    bool is_long, gives_way;
    const char *method; /* NULL until a recording has been analysed */
    audio_info audio;
    clavis_analysis *analysis;
    const clavis_result *result;
    char *summary, *json;
    clavis_error fault;
} run;

/* Takes a `run`, so that it can serve as an interrupt's poll. */
bool run_is_interrupted(void *context);

/* Fails with "worker_lost" if earlier workers have used up the tries. */
bool run_has_try(run *self, int tries);

/* Sets the result and its texts, or the fault. */
bool run_analyse(run *self, int input, const clavis_options *options);

bool run_fault_is(const run *self, const char *code);

/* Whether the same bytes and options would always fail so. */
bool run_fault_is_permanent(const run *self);

/* What follows from the fault on this try. */
run_outcome run_judge_fault(const run *self, int tries);

/* The fault as clients see it. */
clavis_error run_shown_fault(const run *self);

/* The pause after this many faults of the host. */
double run_back_off_seconds(int host_faults);

/* Calls `write` until the outcome is in the store. False if it never got in. `id` is the
 * analysis's, for the log, or NULL. */
bool run_write_outcome(const run *self, const char *id,
                       bool (*write)(void *context, clavis_error *error), void *context);

/* Logs and counts the outcome, and releases the run. `name` is the member of the line for `id`. */
void run_end(run *self, run_outcome end, int tries, const char *name, const char *id);

#endif
