/* The service behind the HTTP routes: the store, the spool, and the threads that work on them. */
#ifndef CLAVIS_JOBS_JOBS_H
#define CLAVIS_JOBS_JOBS_H

#include "base/strbuf.h"
#include "config/settings.h"
#include "decode/decode.h"
#include "jobs/spool.h"
#include "jobs/waiters.h"
#include "os/eventcount.h"
#include "store/store.h"

#include <stdatomic.h>

typedef struct {
    const settings *config;
    fork_server *decoders;
    strbuf profiles; /* empty without --profiles */
    store *db;
    spool *uploads;
    waiters *waiting;
    eventcount queued; /* closed when the service stops */
    atomic_bool stopping;
    atomic_uint_fast64_t full_mark; /* the waiters' mark when the queue was last found full */

    struct workers *pool;
    struct callbacks *deliveries; /* NULL while callbacks are off */
    struct housekeeper *keeper;
} jobs;

/* Opens the store and the spool, and takes up whatever jobs they hold. */
jobs *jobs_start(const settings *config, fork_server *decoders, clavis_error *error);

/* Tells the workers to put their jobs back, and wakes all waiters. The rest still works. */
void jobs_stop(jobs *work);

/* Stops, waits for the threads and releases all. Accepts NULL. */
void jobs_close(jobs *work);

bool has_ended(const store_record *analysis);

#endif
