/* The thread that deletes orphaned uploads and analyses past their retention. */
#ifndef CLAVIS_JOBS_CLEANUP_H
#define CLAVIS_JOBS_CLEANUP_H

#include "jobs/context.h"

typedef struct cleanup cleanup;

/* Sweeps the spool once before it returns. NULL when memory or threads run out. */
cleanup *cleanup_start(jobs_context *jobs);

/* After jobs_stop. Accepts NULL. */
void cleanup_free(cleanup *cleaner);

#endif
