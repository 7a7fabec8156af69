#include "jobs/housekeeper.h"

#include "os/eventcount.h"
#include "telemetry/log.h"
#include "telemetry/metrics.h"

#include <stdlib.h>

enum {
    ROUND_SECONDS = 30,
    /* Locks tell which uploads another node is still writing. On a shared volume where they do not
     * reach across nodes, only age does. */
    ORPHAN_SECONDS = 90,
};

/* Between batches, so that jobs get their turn at the database. */
static const double BREATHER_SECONDS = 0.02;

struct housekeeper {
    pthread_t thread;
};

static bool is_needed(void *db, const char *name)
{
    return store_needs_upload(db, name);
}

static void expire(jobs *work)
{
    size_t forgotten = 0;
    clavis_error error;
    do {
        if (!store_expire(work->db, work->config->retention, &forgotten, &error)) {
            log_fault(LOG_ERROR, "store", NULL, &error);
            return;
        }
        metrics_add(METRIC_EXPIRED, "", (double)forgotten);
    } while (forgotten > 0 && eventcount_sleep(&work->queued, BREATHER_SECONDS));
}

static void *keep_house(void *argument)
{
    jobs *work = argument;
    int64_t retention = work->config->retention;
    double pause = retention > 0 && retention < ROUND_SECONDS ? (double)retention : ROUND_SECONDS;
    for (;;) {
        if (retention > 0)
            expire(work);
        if (!eventcount_sleep(&work->queued, pause))
            return NULL;
        spool_sweep(work->uploads, ORPHAN_SECONDS, is_needed, work->db);
    }
}

housekeeper *housekeeper_start(jobs *work)
{
    /* With SQLite, the lock on the data folder has made the spool ours alone. */
    spool_sweep(work->uploads, work->config->database ? ORPHAN_SECONDS : 0, is_needed, work->db);
    housekeeper *keeper = calloc(1, sizeof *keeper);
    if (keeper && pthread_create(&keeper->thread, NULL, keep_house, work) == 0)
        return keeper;
    free(keeper);
    return NULL;
}

void housekeeper_free(housekeeper *keeper)
{
    if (keeper)
        pthread_join(keeper->thread, NULL);
    free(keeper);
}
