#include "telemetry/metrics.h"

#include "base/array.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { LABELS_SIZE = 96 };

static const struct {
    const char *name, *type;
    bool always; /* has one series, without labels, which is 0 until something happens */
    const char *help;
} families[METRICS] = {
    [METRIC_BUILD] = {"build_info", "gauge", false, "The version, as a label."},
    [METRIC_REQUESTS] = {"http_requests_total", "counter", false, "Requests, by route and status."},
    [METRIC_REQUEST_SECONDS] = {"http_request_duration_seconds", "histogram", false,
                                "Time from a request's headers to the end of its answer."},
    [METRIC_REQUEST_FAILURES] = {"http_errors_total", "counter", false, "Error answers, by code."},
    [METRIC_CONNECTIONS] = {"http_connections", "gauge", true, "Open connections."},
    [METRIC_UPLOAD_BYTES] = {"upload_bytes_total", "counter", true, "Bytes of whole uploads."},
    [METRIC_SPOOL_BYTES] = {"spool_bytes", "gauge", true, "Bytes of uploads in the spool."},
    [METRIC_CACHE_HITS] = {"cache_hits_total", "counter", true, "Uploads that needed no new job."},
    [METRIC_CACHE_MISSES] = {"cache_misses_total", "counter", true, "Uploads that became a job."},
    [METRIC_DATABASE_UP] = {"database_up", "gauge", true, "Whether the database answers."},
    [METRIC_QUEUE_DEPTH] = {"queue_depth", "gauge", true, "Jobs of all nodes that await a worker."},
    [METRIC_SOURCES_WAITING] = {"sources_waiting", "gauge", true,
                                "Sources that await a worker, in imports too."},
    [METRIC_WORKERS] = {"workers", "gauge", true, "Workers of this node."},
    [METRIC_WORKERS_BUSY] = {"workers_busy", "gauge", true, "Workers that have a job."},
    [METRIC_JOBS] = {"jobs_total", "counter", false, "Runs of a job, by outcome."},
    [METRIC_JOB_SECONDS] = {"job_duration_seconds", "histogram", false,
                            "Time to decode and analyse a recording, by method."},
    [METRIC_JOB_FAILURES] = {"job_failures_total", "counter", false, "Failed runs, by code."},
    [METRIC_AUDIO_SECONDS] = {"audio_seconds_total", "counter", true, "Audio analysed."},
    [METRIC_CALLBACKS] = {"callbacks_total", "counter", false, "Tries of a callback, by outcome."},
    [METRIC_EXPIRED] = {"expired_total", "counter", true, "Analyses forgotten for their age."},
};

static const double bounds[] = {0.001, 0.005, 0.02, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 60, 300};
enum { BOUNDS = sizeof bounds / sizeof *bounds };

typedef struct {
    char labels[LABELS_SIZE];
    double value;                /* a histogram's sum */
    uint64_t counts[BOUNDS + 1]; /* not cumulative */
} series;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static array series_of[METRICS];

static series *find(metric which, const char *labels)
{
    series *rows = series_of[which].items;
    for (size_t at = 0; at < series_of[which].count; at++)
        if (strcmp(rows[at].labels, labels) == 0)
            return &rows[at];
    series_of[which].item_size = sizeof *rows;
    series *row = strlen(labels) < LABELS_SIZE ? array_push(&series_of[which]) : NULL;
    if (row)
        memcpy(row->labels, labels, strlen(labels));
    return row;
}

void metrics_add(metric which, const char *labels, double value)
{
    size_t bucket = 0;
    while (bucket < BOUNDS && value > bounds[bucket])
        bucket++;
    pthread_mutex_lock(&lock);
    series *row = find(which, labels);
    if (row) {
        row->value += value;
        row->counts[bucket]++;
    }
    pthread_mutex_unlock(&lock);
}

void metrics_count(metric which, const char *label, const char *value)
{
    char labels[LABELS_SIZE + 1];
    snprintf(labels, sizeof labels, "%s=\"%s\"", label, value);
    metrics_add(which, labels, 1);
}

void metrics_set(metric gauge, const char *labels, double value)
{
    pthread_mutex_lock(&lock);
    series *row = find(gauge, labels);
    if (row)
        row->value = value;
    pthread_mutex_unlock(&lock);
}

static void write_histogram(strbuf *out, const char *name, const series *row)
{
    uint64_t count = 0;
    for (size_t bucket = 0; bucket <= BOUNDS; bucket++) {
        char bound[16] = "+Inf";
        if (bucket < BOUNDS)
            snprintf(bound, sizeof bound, "%g", bounds[bucket]);
        count += row->counts[bucket];
        strbuf_format(out, "clavis_%s_bucket{%s,le=\"%s\"} %" PRIu64 "\n", name, row->labels, bound,
                      count);
    }
    strbuf_format(out, "clavis_%s_sum{%s} %.15g\n", name, row->labels, row->value);
    strbuf_format(out, "clavis_%s_count{%s} %" PRIu64 "\n", name, row->labels, count);
}

void metrics_write(strbuf *out)
{
    pthread_mutex_lock(&lock);
    for (metric which = 0; which < METRICS; which++) {
        const char *name = families[which].name;
        strbuf_format(out, "# HELP clavis_%s %s\n# TYPE clavis_%s %s\n", name, families[which].help,
                      name, families[which].type);
        if (families[which].always)
            find(which, "");
        const series *rows = series_of[which].items;
        for (size_t at = 0; at < series_of[which].count; at++) {
            if (strcmp(families[which].type, "histogram") == 0)
                write_histogram(out, name, &rows[at]);
            else if (*rows[at].labels)
                strbuf_format(out, "clavis_%s{%s} %.15g\n", name, rows[at].labels, rows[at].value);
            else
                strbuf_format(out, "clavis_%s %.15g\n", name, rows[at].value);
        }
    }
    pthread_mutex_unlock(&lock);
}
