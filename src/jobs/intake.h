/* How an upload becomes an analysis: found in the cache, joined to a job, or queued. */
#ifndef CLAVIS_JOBS_INTAKE_H
#define CLAVIS_JOBS_INTAKE_H

#include "jobs/jobs.h"

typedef struct {
    clavis_options *options;
    spool_file *file;
    char name[512];     /* valid UTF-8; empty for none */
    char *callback_url; /* or NULL */
} submission;

/* Returns the analysis as it stood when the upload arrived, to be released with free(). A new job
 * outlives a kill, but a power cut only once it is promised. */
store_record *intake_submit(jobs *work, submission *order, clavis_error *error);

/* Flushes an unfinished analysis' upload and job to the disk. */
bool intake_promise(jobs *work, const store_record *analysis, clavis_error *error);

/* Fails with "queue_full" if an upload found the queue full and no analysis has ended since. This
 * does not ask the store. */
bool intake_has_room(jobs *work, clavis_error *error);

#endif
