#include "http/exchange.h"

#include "http/connections.h"
#include "http/cors.h"
#include "http/problem.h"
#include "http/record.h"
#include "http/reply.h"
#include "http/routes.h"
#include "http/upload.h"
#include "os/clock.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

typedef struct {
    request call;
    exchanges *all;
    connection *client;
    errand task;
    request_facts facts;
} exchange;

static void choose_id(exchange *now)
{
    const char *given = request_header(&now->call, "X-Request-Id");
    size_t size = 0;
    while (given && given[size] > ' ' && given[size] <= '~')
        size++;
    if (size > 0 && size < REQUEST_ID_SIZE && !given[size])
        memcpy(now->call.id, given, size + 1);
    else
        snprintf(now->call.id, REQUEST_ID_SIZE, "%016" PRIx64 "-%" PRIxFAST64, now->all->id_prefix,
                 now->all->serial++);
}

/* libmicrohttpd takes the first of several lengths, and reads any coding but "chunked" as a body
 * that lasts until the connection closes. A proxy might see such a request end elsewhere. */
static bool read_framing(request *call)
{
    strbuf length = {0};
    strbuf coding = {0};
    request_header_list(call, "Content-Length", &length);
    request_header_list(call, "Transfer-Encoding", &coding);
    bool clear = coding.bytes ? !length.bytes && strcasecmp(coding.bytes, "chunked") == 0
                              : !length.bytes || !strchr(length.bytes, ',');
    if (!clear || coding.bytes)
        call->declared_size = -1;
    else if (length.bytes)
        call->declared_size = strtoll(length.bytes, NULL, 10);
    free(length.bytes);
    free(coding.bytes);
    return clear;
}

static void read_headers(exchange *now)
{
    request *call = &now->call;
    const settings *config = call->work->config;
    const union MHD_ConnectionInfo *head =
        MHD_get_connection_info(call->link, MHD_CONNECTION_INFO_REQUEST_HEADER_SIZE);
    if (!read_framing(call))
        refuse(call, "bad_request",
               "a body needs either one Content-Length or Transfer-Encoding: chunked");
    else if (connection_is_surplus(now->client))
        refuse(call, "too_many_connections", "all %" PRId64 " connections are in use",
               config->max_connections);
    else if (head && head->header_size > (size_t)config->max_header)
        refuse(call, "headers_too_large",
               "the request line and headers exceed the limit of %" PRId64 " bytes",
               config->max_header);
    else
        now->facts.route = routes_dispatch(call, &now->all->api_keys);
}

static int socket_of(const request *call)
{
    return MHD_get_connection_info(call->link, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

static void complete_headers(exchange *now)
{
    request *call = &now->call;
    reply_header(call, "X-Request-Id", call->id);
    reply_header(call, "X-Content-Type-Options", "nosniff");
    cors_add_headers(call);
    if (connection_is_surplus(now->client) || call->work->stopping)
        reply_header(call, "Connection", "close");
    now->facts.answered = true;
}

static enum MHD_Result send_reply(exchange *now)
{
    request *call = &now->call;
    if (!call->response)
        return MHD_NO;
    complete_headers(now);
    connection_expect_reading(now->client, call->body.size);
    return MHD_queue_response(call->link, call->status, call->response);
}

static enum MHD_Result add_header_line(void *message, enum MHD_ValueKind kind, const char *name,
                                       const char *value)
{
    (void)kind;
    strbuf_format(message, "%s: %s\r\n", name, value);
    return MHD_YES;
}

/* libmicrohttpd cannot reply in the middle of a body, and the end of this one may never come. So
 * the refusal goes straight to the socket, which has nothing else to send, and that is closed. */
static enum MHD_Result interrupt_body(exchange *now)
{
    request *call = &now->call;
    strbuf message = {0};
    if (!call->response)
        return MHD_NO;
    reply_header(call, "Connection", "close");
    complete_headers(now);
    strbuf_format(&message, "HTTP/1.1 %u %s\r\nContent-Length: %zu\r\n", call->status,
                  MHD_get_reason_phrase_for(call->status), call->body.size);
    MHD_get_response_headers(call->response, add_header_line, &message);
    strbuf_add(&message, "\r\n");
    strbuf_add_bytes(&message, call->body.bytes, call->body.size);
    if (!message.failed)
        send(socket_of(call), message.bytes, message.size, MSG_NOSIGNAL | MSG_DONTWAIT);
    free(message.bytes);
    linger_add(now->all->drain, socket_of(call));
    return MHD_NO;
}

static enum MHD_Result begin(exchange *now)
{
    request *call = &now->call;
    choose_id(now);
    read_headers(now);
    connection_expect_body(now->client);
    /* A reply at this point closes the connection, so only one that spares a body goes now. */
    if (!call->status || call->declared_size == 0)
        return MHD_YES;
    linger_add(now->all->drain, socket_of(call));
    return send_reply(now);
}

static enum MHD_Result receive(exchange *now, const char *bytes, size_t size)
{
    request *call = &now->call;
    clavis_error error;
    now->facts.bytes_received += (int64_t)size;
    connection_received(now->client, size);
    if (call->upload && !upload_feed(call->upload, bytes, size, &error))
        reply_problem(call, &error);
    else if (!call->upload && now->facts.bytes_received > call->work->config->max_field)
        refuse(call, "bad_request", "%s takes no body", call->method);
    return call->status ? interrupt_body(now) : MHD_YES;
}

static void run_step(request *call)
{
    request_step *step = call->next;
    call->next = NULL;
    step(call);
}

static void run_errand(void *context)
{
    exchange *now = context;
    exchanges *all = now->all;
    run_step(&now->call);
    MHD_resume_connection(now->call.link); /* the request may be gone from here on */
    all->suspended--;
}

static void queue_errand(void *context)
{
    exchange *now = context;
    now->task = (errand){.run = run_errand, .context = now};
    errands_add(now->all->runners, &now->task);
}

/* False if the server is closing: libmicrohttpd aborts if it stops with a connection suspended. */
static bool hand_over(exchange *now)
{
    request *call = &now->call;
    exchanges *all = now->all;
    all->suspended++;
    if (all->closing) {
        all->suspended--;
        return false;
    }
    MHD_suspend_connection(call->link);
    if (call->place == RUN_AS_ERRAND) {
        queue_errand(now);
    } else {
        call->wait.id = call->analysis_id;
        call->wait.wake = queue_errand;
        call->wait.context = now;
        waiters_add(call->work->waiting, &call->wait, call->wait_mark);
    }
    return true;
}

static enum MHD_Result run_steps(exchange *now)
{
    request *call = &now->call;
    connection_expect_nothing(now->client);
    while (call->next) {
        if (call->place == RUN_HERE)
            run_step(call);
        else if (hand_over(now))
            return MHD_YES;
        else
            refuse(call, "unavailable", "the service is shutting down");
    }
    return send_reply(now);
}

enum MHD_Result exchange_advance(void *context, struct MHD_Connection *link, const char *path,
                                 const char *method, const char *version, const char *bytes,
                                 size_t *size, void **state)
{
    (void)version;
    exchanges *all = context;
    exchange *now = *state;
    size_t received = *size;
    *size = 0;
    if (now)
        return received > 0 ? receive(now, bytes, received) : run_steps(now);

    connection *client =
        MHD_get_connection_info(link, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    now = client ? malloc(sizeof *now) : NULL;
    if (!now)
        return MHD_NO;
    *now = (exchange){
        .call = {.work = all->work, .link = link, .method = method, .path = path},
        .all = all,
        .client = client,
        .facts = {.route = "other", .started = clock_now()},
    };
    *state = now;
    all->under_way++;
    return begin(now);
}

void exchange_end(void *context, struct MHD_Connection *link, void **state,
                  enum MHD_RequestTerminationCode reason)
{
    (void)link;
    (void)reason;
    exchanges *all = context;
    exchange *now = *state;
    if (!now)
        return;
    request *call = &now->call;
    upload_free(call->upload);
    if (!now->facts.answered && connection_was_too_slow(now->client)) {
        refuse(call, "too_slow",
               "the body fell %" PRId64 " s behind the least rate of %" PRId64 " bytes a second",
               call->work->config->client_timeout, call->work->config->min_rate);
        interrupt_body(now);
    }
    record_request(call, &now->facts, &all->trusted_proxies);
    connection_expect_request(now->client);
    if (call->response)
        MHD_destroy_response(call->response);
    free(call->body.bytes);
    free(now);
    *state = NULL;
    all->under_way--;
}
