/* GET and DELETE /v1/analyses/{id} */
#include "http/analysis.h"

#include "base/error.h"
#include "http/download.h"
#include "http/gzip.h"
#include "http/problem.h"
#include "http/reply.h"
#include "http/resources.h"
#include "jobs/document.h"
#include "os/clock.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_WAIT_SECONDS = 55 }; /* under the minute after which proxies give up */

bool analysis_read_wait(const char *value, double *seconds, clavis_error *error)
{
    return request_read_number("wait", value, 0, MAX_WAIT_SECONDS, seconds, error);
}

store_record *analysis_await(request *call, request_step *again)
{
    clavis_error error;
    call->wait_mark = waiters_mark(call->work->waiting);
    store_record *analysis = store_get(call->work->db, call->analysis_id, &error);
    if (!analysis) {
        reply_problem(call, &error);
        return NULL;
    }
    if (has_ended(analysis) || call->work->stopping || clock_now() >= call->wait.deadline)
        return analysis;
    free(analysis);
    request_continue(call, RUN_AFTER_WAIT, again);
    return NULL;
}

void analysis_reply(request *call, unsigned status, const store_record *analysis, bool cached)
{
    clavis_error error;
    strbuf body = {0};
    if (analysis->status == STORE_DONE && reply_may_gzip(call)) {
        document_add_head(&body, analysis, cached);
        reply_with_gzip(call, status, MEDIA_JSON, gzip_join(&body, &analysis->result));
    } else if (document_add(&body, analysis, cached, &error)) {
        reply_with(call, status, MEDIA_JSON, body);
        return;
    } else {
        reply_problem(call, &error);
    }
    free(body.bytes);
}

/* NULL for JSON. */
static const export_format *format_of(const request *call)
{
    const char *name = request_parameter(call, "format");
    return name ? export_format_named(name) : NULL;
}

static void show(request *call)
{
    const export_format *format = format_of(call);
    store_record *analysis = analysis_await(call, show);
    if (!analysis)
        return;
    if (format)
        download_reply(call, format, analysis);
    else
        analysis_reply(call, MHD_HTTP_OK, analysis, false);
    if (call->status == MHD_HTTP_OK && has_ended(analysis)) {
        char version[80];
        snprintf(version, sizeof version, "%.16s-%" PRIx64 "-%s-" CLAVIS_VERSION, analysis->id,
                 analysis->finished_at, format ? format->name : "json");
        reply_tag(call, version);
    } else {
        reply_header(call, "Cache-Control", "no-store");
    }
    free(analysis);
}

static bool read_parameter(void *wait_seconds, const char *name, const char *value,
                           clavis_error *error)
{
    if (strcmp(name, "wait") == 0)
        return analysis_read_wait(value, wait_seconds, error);
    if (strcmp(name, "format") != 0)
        return fail(error, "bad_option", "unknown option \"%s\"; there are wait and format", name);
    return strcmp(value, "json") == 0 || export_format_named(value) ||
           fail(error, "bad_option", "format must be json, csv, lab, jams or svg, not \"%s\"",
                value);
}

void analysis_get(request *call)
{
    clavis_error error;
    double wait_seconds = 0;
    if (!request_read_query(call, read_parameter, &wait_seconds, &error)) {
        reply_problem(call, &error);
        return;
    }
    call->wait.deadline = clock_now() + wait_seconds;
    request_continue(call, format_of(call) ? RUN_AS_ERRAND : request_reading_place(call), show);
}

void analysis_delete(request *call)
{
    clavis_error error;
    if (store_delete(call->work->db, call->analysis_id, &error))
        reply_empty(call, MHD_HTTP_NO_CONTENT);
    else
        reply_problem(call, &error);
}
