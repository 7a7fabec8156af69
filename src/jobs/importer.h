/* The thread that turns the batches of imports into tracks and readings, as workers need them. */
#ifndef CLAVIS_JOBS_IMPORTER_H
#define CLAVIS_JOBS_IMPORTER_H

#include "jobs/context.h"

/* False when threads run out. It ends with jobs_stop. */
bool importer_start(jobs_context *jobs);

#endif
