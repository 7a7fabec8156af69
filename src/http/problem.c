#include "http/problem.h"

#include "base/json_text.h"
#include "http/reply.h"
#include "telemetry/log.h"

#include <stdarg.h>
#include <string.h>

typedef struct {
    const char *code;
    unsigned status;
    const char *detail; /* in place of one that would show paths or hosts */
} problem_kind;

static const problem_kind kinds[] = {
    {"bad_request", 400, NULL},
    {"bad_option", 400, NULL},
    {"empty_upload", 400, NULL},
    {"unauthorized", 401, NULL},
    {"not_found", 404, NULL},
    {"method_not_allowed", 405, NULL},
    {"too_slow", 408, NULL},
    {"not_finished", 409, NULL},
    {"too_large", 413, NULL},
    {"not_audio", 422, NULL},
    {"no_audio_stream", 422, NULL},
    {"undecodable", 422, NULL},
    {"too_long", 422, NULL},
    {"headers_too_large", 431, NULL},
    {"queue_full", 503, NULL},
    {"too_many_connections", 503, NULL},
    {"unavailable", 503, "the database cannot be reached; try again"},
    {"storage_full", 507, NULL},
};

static const problem_kind internal_error = {"internal_error", 500,
                                            "the service failed; its log has the cause"};

static const problem_kind *kind_of(const char *code)
{
    for (size_t at = 0; at < sizeof kinds / sizeof *kinds; at++)
        if (strcmp(code, kinds[at].code) == 0)
            return &kinds[at];
    return &internal_error;
}

static void reply_kind(request *req, const problem_kind *kind, const char *detail, bool with_id)
{
    strbuf body = {0};
    strbuf_format(&body, "{\"type\":\"about:blank\",\"title\":\"%s\",\"status\":%u",
                  MHD_get_reason_phrase_for(kind->status), kind->status);
    json_text_add_member(&body, "code", kind->code);
    json_text_add_member(&body, "detail", detail);
    json_text_add_member(&body, "request_id", req->id);
    if (with_id)
        json_text_add_member(&body, "id", req->analysis_id);
    strbuf_add(&body, "}");
    reply_with(req, kind->status, "application/problem+json", body);
    req->problem_code = kind->code;
    if (kind->status == MHD_HTTP_SERVICE_UNAVAILABLE ||
        kind->status == MHD_HTTP_INSUFFICIENT_STORAGE)
        reply_header(req, "Retry-After", "5");
}

void reply_problem(request *req, const clavis_error *error)
{
    const problem_kind *kind = kind_of(error->code);
    if (kind->detail) {
        strbuf line = log_begin(LOG_ERROR, "fault");
        json_text_add_member(&line, "request_id", req->id);
        json_text_add_member(&line, "code", error->code);
        json_text_add_member(&line, "detail", error->detail);
        log_end(&line);
    }
    reply_kind(req, kind, kind->detail ? kind->detail : error->detail, false);
}

void reply_failed_job(request *req, const char *code, const char *detail)
{
    reply_kind(req, kind_of(code), detail, true);
}

void reply_error(request *req, const char *code, const char *format, ...)
{
    char detail[320];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    reply_kind(req, kind_of(code), detail, false);
}
