/* One run of a claimed job: decoding, analysis, and its outcome in the store. */
#ifndef CLAVIS_JOBS_RUN_H
#define CLAVIS_JOBS_RUN_H

#include "jobs/context.h"

/* What a run shares with the thread that renews its lease. */
typedef struct {
    _Atomic double progress;
    atomic_bool lost; /* the job was deleted, or another worker has it */
} run_state;

void run_job(jobs_context *jobs, const store_job *job, run_state *state);

#endif
