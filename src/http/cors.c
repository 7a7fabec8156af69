#include "http/cors.h"

#include "config/origins.h"
#include "http/reply.h"

#include <string.h>

static bool is_wildcard(const char *origins)
{
    return origins && strcmp(origins, "*") == 0;
}

bool cors_check(const char *origins, clavis_error *error)
{
    return is_wildcard(origins) || origins_check(origins, "--cors-origins", error);
}

/* The value of Access-Control-Allow-Origin, or NULL. */
static const char *allowed_origin(const request *req)
{
    const char *origins = req->jobs->config->cors_origins;
    const char *origin = request_header(req, "Origin");
    if (is_wildcard(origins))
        return origins;
    return origin && origins_contain(origins, origin) ? origin : NULL;
}

bool cors_answer_preflight(request *req, const char *allowed_methods)
{
    if (strcmp(req->method, "OPTIONS") != 0 ||
        !request_header(req, "Access-Control-Request-Method") || !allowed_origin(req))
        return false;
    reply_empty(req, MHD_HTTP_NO_CONTENT);
    reply_header(req, "Access-Control-Allow-Methods", allowed_methods);
    reply_header(req, "Access-Control-Allow-Headers",
                 "Authorization, Content-Digest, Content-Type, If-Match, If-None-Match, "
                 "If-Range, Range, X-Request-Id");
    reply_header(req, "Access-Control-Max-Age", "600");
    return true;
}

void cors_add_headers(request *req)
{
    if (!req->jobs->config->cors_origins)
        return;
    reply_header(req, "Vary", "Origin");
    const char *origin = allowed_origin(req);
    if (!origin)
        return;
    reply_header(req, "Access-Control-Allow-Origin", origin);
    reply_header(req, "Access-Control-Expose-Headers",
                 "Content-Disposition, Content-Range, ETag, Location, Retry-After, X-Request-Id");
}
