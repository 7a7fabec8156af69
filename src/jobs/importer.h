/* The thread that turns the batches of imports into tracks and readings, as workers need them. */
#ifndef CLAVIS_JOBS_IMPORTER_H
#define CLAVIS_JOBS_IMPORTER_H

#include "jobs/context.h"

typedef struct importer importer;

/* NULL when memory or threads run out. */
importer *importer_start(jobs_context *jobs);

/* After jobs_stop. Accepts NULL. */
void importer_free(importer *self);

#endif
