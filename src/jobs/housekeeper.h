/* The thread that deletes orphaned uploads and analyses past their retention. */
#ifndef CLAVIS_JOBS_HOUSEKEEPER_H
#define CLAVIS_JOBS_HOUSEKEEPER_H

#include "jobs/jobs.h"

typedef struct housekeeper housekeeper;

/* Sweeps the spool once before it returns. NULL when memory or threads run out. */
housekeeper *housekeeper_start(jobs *work);

/* After jobs_stop. Accepts NULL. */
void housekeeper_free(housekeeper *keeper);

#endif
