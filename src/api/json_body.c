#include "api/json_body.h"

#include "base/error.h"
#include "http/problem.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    request *req;
    strbuf text;
} json_body;

static bool fits(const request *req, int64_t size, clavis_error *error)
{
    const int64_t limit = req->jobs->config->max_field;
    return size <= limit ||
           fail(error, "too_large", "the JSON body exceeds the limit of %" PRId64 " bytes", limit);
}

static bool feed(void *state, const char *bytes, size_t size, clavis_error *error)
{
    json_body *body = state;
    strbuf_add_bytes(&body->text, bytes, size);
    if (body->text.failed)
        return fail_out_of_memory(error);
    return fits(body->req, (int64_t)body->text.size, error) &&
           request_hold(body->req, (int64_t)body->text.size, error);
}

static void free_body(void *state)
{
    free(((json_body *)state)->text.bytes);
    free(state);
}

void json_body_read(request *req, step_placement placement, request_step *next)
{
    clavis_error error;
    json_body *body = NULL;
    if (fits(req, req->declared_size, &error) && !(body = calloc(1, sizeof *body)))
        fail_out_of_memory(&error);
    if (!body) {
        reply_problem(req, &error);
        return;
    }
    body->req = req;
    req->reader = (body_reader){body, feed, free_body};
    request_continue(req, placement, next);
}

json_t *json_body_parse(const request *req, clavis_error *error)
{
    const strbuf *text = &((const json_body *)req->reader.state)->text;
    json_error_t fault;
    json_t *value = json_loadb(text->bytes ? text->bytes : "", text->size, JSON_DECODE_ANY, &fault);
    if (json_is_object(value))
        return value;
    const char *quote = value ? NULL : strstr(fault.text, " near "); /* perhaps of a signed query */
    if (value)
        fail(error, "bad_request", "the body must be a JSON object");
    else
        fail(error, "bad_request", "the body is not JSON, at line %d, column %d: %.*s", fault.line,
             fault.column, quote ? (int)(quote - fault.text) : -1, fault.text);
    json_decref(value);
    return NULL;
}
