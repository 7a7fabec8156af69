/* What the daemon counts, and its Prometheus text. Any thread may call these. */
#ifndef CLAVIS_TELEMETRY_METRICS_H
#define CLAVIS_TELEMETRY_METRICS_H

#include "base/strbuf.h"

typedef enum {
    METRIC_BUILD,
    METRIC_REQUESTS,
    METRIC_REQUEST_SECONDS,
    METRIC_REQUEST_FAILURES,
    METRIC_CONNECTIONS,
    METRIC_UPLOAD_BYTES,
    METRIC_SPOOL_BYTES,
    METRIC_CACHE_HITS,
    METRIC_CACHE_MISSES,
    METRIC_DATABASE_UP,
    METRIC_QUEUE_DEPTH,
    METRIC_SOURCES_WAITING,
    METRIC_WORKERS,
    METRIC_WORKERS_BUSY,
    METRIC_JOBS,
    METRIC_JOB_SECONDS,
    METRIC_JOB_FAILURES,
    METRIC_AUDIO_SECONDS,
    METRIC_CALLBACKS,
    METRIC_EXPIRED,
    METRICS
} metric;

/* Adds to a counter or a gauge, or observes a value in a histogram. `labels` is "" or such as
 * `code="not_audio"`; every distinct one is kept, so none may come from a client. */
void metrics_add(metric which, const char *labels, double value);

/* Adds one to the series of a counter that has a single label. */
void metrics_count(metric which, const char *label, const char *value);

void metrics_set(metric gauge, const char *labels, double value);

void metrics_write(strbuf *out);

#endif
