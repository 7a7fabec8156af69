#include "jobs/context.h"

void jobs_stop(jobs_context *jobs)
{
    jobs->stopping = true;
    eventcount_close(&jobs->queued);
    if (jobs->waiting)
        waiters_wake(jobs->waiting, NULL);
}

bool jobs_is_stopping(void *jobs)
{
    return ((const jobs_context *)jobs)->stopping;
}
