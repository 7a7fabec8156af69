/* One run of a claimed reading, from its source to its track. */
#ifndef CLAVIS_JOBS_RUN_READING_H
#define CLAVIS_JOBS_RUN_READING_H

#include "jobs/run.h"
#include "store/readings.h"

void run_reading(jobs_context *jobs, const store_reading *reading, run_state *state);

#endif
