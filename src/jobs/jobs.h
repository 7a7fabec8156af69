/* Starts and closes the service behind the HTTP routes: the store, the spool, and the threads that
 * work on them. */
#ifndef CLAVIS_JOBS_JOBS_H
#define CLAVIS_JOBS_JOBS_H

#include "jobs/context.h"

/* Opens the store and the spool, and takes up whatever jobs they hold. */
jobs_context *jobs_start(const settings *config, fork_server *decoders, clavis_error *error);

/* Stops, waits for the threads and releases all. Accepts NULL. */
void jobs_close(jobs_context *jobs);

#endif
