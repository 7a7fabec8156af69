/* /healthz, /readyz and /metrics */
#include "http/problem.h"
#include "http/reply.h"
#include "http/resources.h"
#include "telemetry/metrics.h"

void liveness_get(request *call)
{
    strbuf body = {0};
    strbuf_add(&body, "{\"status\":\"ok\"}");
    reply_with(call, MHD_HTTP_OK, MEDIA_JSON, body);
    reply_header(call, "Cache-Control", "no-store");
}

static void check_readiness(request *call)
{
    clavis_error error;
    if (call->work->stopping) {
        refuse(call, "unavailable", "the service is shutting down");
    } else if (store_ping(call->work->db, &error)) {
        liveness_get(call);
    } else {
        error.code = "unavailable";
        reply_problem(call, &error);
    }
}

void readiness_get(request *call)
{
    request_continue(call, request_reading_place(call), check_readiness);
}

static void report_metrics(request *call)
{
    int64_t waiting = 0;
    int64_t running = 0;
    bool up = store_count_jobs(call->work->db, &waiting, &running, NULL);
    if (up)
        metrics_set(METRIC_QUEUE_DEPTH, "", (double)waiting);
    metrics_set(METRIC_DATABASE_UP, "", up);
    metrics_set(METRIC_SPOOL_BYTES, "", (double)spool_bytes(call->work->uploads));
    metrics_set(METRIC_BUILD, "version=\"" CLAVIS_VERSION "\"", 1);
    strbuf body = {0};
    metrics_write(&body);
    reply_with(call, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", body);
}

void metrics_get(request *call)
{
    request_continue(call, RUN_AS_ERRAND, report_metrics);
}
