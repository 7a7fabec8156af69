#include "http/access_log.h"

#include "base/json_text.h"
#include "http/proxies.h"
#include "os/clock.h"
#include "telemetry/log.h"
#include "telemetry/metrics.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* nginx's status for a client that left before the answer. */
enum { CLIENT_CLOSED_REQUEST = 499 };

static const char *method_label(const char *method)
{
    static const char *const known[] = {"GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"};
    for (size_t at = 0; at < sizeof known / sizeof *known; at++)
        if (strcmp(method, known[at]) == 0)
            return known[at];
    return "other";
}

static void add_client(strbuf *line, const request *req, const array *trusted_proxies)
{
    char client[INET6_ADDRSTRLEN];
    strbuf forwarded = {0};
    if (trusted_proxies->count > 0)
        request_header_list(req, "X-Forwarded-For", &forwarded);
    proxies_find_client(
        trusted_proxies,
        MHD_get_connection_info(req->conn, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr,
        forwarded.failed ? NULL : forwarded.bytes, client);
    free(forwarded.bytes);
    json_text_add_member(line, "client", client);
}

void access_log_write(const request *req, const access_log_entry *log_entry,
                      const array *trusted_proxies)
{
    double seconds = clock_now() - log_entry->started;
    unsigned status = log_entry->answered ? req->status : CLIENT_CLOSED_REQUEST;
    const char *code = log_entry->answered ? req->problem_code : NULL;

    char labels[96];
    int length = snprintf(labels, sizeof labels, "route=\"%s\",method=\"%s\"", log_entry->route,
                          method_label(req->method));
    metrics_add(METRIC_REQUEST_SECONDS, labels, seconds);
    snprintf(labels + length, sizeof labels - (size_t)length, ",status=\"%u\"", status);
    metrics_add(METRIC_REQUESTS, labels, 1);
    if (code)
        metrics_count(METRIC_REQUEST_FAILURES, "code", code);

    /* The query stays out of the log: a callback_url may carry a token. */
    strbuf line = log_begin(status >= 500 ? LOG_WARNING : LOG_INFO, "request");
    json_text_add_member(&line, "request_id", req->id);
    add_client(&line, req, trusted_proxies);
    if (req->key_mark)
        json_text_add_member(&line, "key", req->key_mark);
    json_text_add_member(&line, "method", req->method);
    json_text_add_member(&line, "path", req->path);
    int64_t microseconds = (int64_t)(seconds * 1e6);
    strbuf_format(&line,
                  ",\"status\":%u,\"seconds\":%" PRId64 ".%06" PRId64 ",\"bytes_in\":%" PRId64
                  ",\"bytes_out\":%zu",
                  status, microseconds / 1000000, microseconds % 1000000, log_entry->bytes_received,
                  log_entry->answered && status != MHD_HTTP_NOT_MODIFIED ? req->reply_size : 0);
    if (*req->analysis_id)
        json_text_add_member(&line, "id", req->analysis_id);
    if (code)
        json_text_add_member(&line, "code", code);
    log_end(&line);
}
