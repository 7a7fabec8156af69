/* One request, as the resources see it.
 *
 * A request is served by steps. Each ends by replying (reply.h) or by naming the next step and
 * where it runs. Steps of one request never overlap. The HTTP threads serve many connections each,
 * so a step that may take more than a moment runs as an errand. */
#ifndef CLAVIS_HTTP_REQUEST_H
#define CLAVIS_HTTP_REQUEST_H

#include "base/strbuf.h"
#include "jobs/jobs.h"

#include <microhttpd.h>

enum { REQUEST_ID_SIZE = 129 };

typedef struct request request;
typedef void request_step(request *call);

typedef enum {
    RUN_HERE, /* on the connection's HTTP thread */
    RUN_AS_ERRAND,
    RUN_AFTER_WAIT, /* as an errand, once `wait` is woken */
} step_place;

struct request {
    jobs *work;
    struct MHD_Connection *link;
    const char *method, *path;
    char id[REQUEST_ID_SIZE];
    char analysis_id[SHA256_TEXT_SIZE]; /* empty until it is known */
    int64_t declared_size;              /* of the body; -1 if it is chunked */
    struct upload *upload;

    request_step *next;
    step_place place;
    waiter wait;
    uint64_t wait_mark;

    struct MHD_Response *response;
    unsigned status;
    const char *problem_code;
    strbuf body;
};

/* NULL if the request has no such header, or query parameter. */
const char *request_header(const request *call, const char *name);
const char *request_parameter(const request *call, const char *name);

/* Adds all headers of that name to `list`, with commas between them. */
void request_header_list(const request *call, const char *name, strbuf *list);

typedef bool parameter_reader(void *context, const char *name, const char *value,
                              clavis_error *error);

/* Hands each query parameter to `read`, until that fails. One that comes twice or holds a NUL fails
 * with "bad_option". */
bool request_read_query(const request *call, parameter_reader *read, void *context,
                        clavis_error *error);

/* Reads a parameter's value. Fails with "bad_option", naming it and its range. */
bool request_read_number(const char *name, const char *value, double min, double max,
                         double *number, clavis_error *error);

/* Where to read one row: here with SQLite, which answers from memory, but as an errand with a
 * database that may be far or away. */
step_place request_reading_place(const request *call);

void request_continue(request *call, step_place place, request_step *next);

#endif
