#include "api/routes.h"

#include "api/resources.h"
#include "http/api_keys.h"
#include "http/cors.h"
#include "http/problem.h"
#include "http/reply.h"
#include "web/page.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *pattern;
    request_step *get;
    request_step *post; /* runs before the body is read */
    request_step *delete;
} route;

static const route routes[] = {
    {"/v1/analyses/{id}", analysis_get, NULL, analysis_delete},
    {"/v1/analyses", search_get, submission_begin, NULL},
    {"/v1/methods", methods_get, NULL, NULL},
    {"/healthz", liveness_get, NULL, NULL},
    {"/readyz", readiness_get, NULL, NULL},
    {"/metrics", metrics_get, NULL, NULL},
};

static const route files = {"page", file_get, NULL, NULL};

static bool matches(request *req, const char *pattern)
{
    size_t fixed = strcspn(pattern, "{");
    if (strncmp(req->path, pattern, fixed) != 0)
        return false;
    const char *rest = req->path + fixed;
    if (!pattern[fixed])
        return !*rest;
    size_t size = strspn(rest, "0123456789abcdef");
    if (!rest[size] && size < sizeof req->analysis_id)
        memcpy(req->analysis_id, rest, size + 1);
    return *rest && !strchr(rest, '/');
}

static const route *find(request *req)
{
    page_file file;
    for (size_t at = 0; at < sizeof routes / sizeof *routes; at++)
        if (matches(req, routes[at].pattern))
            return &routes[at];
    return page_find(req->path, &file) ? &files : NULL;
}

static const char *allowed_methods(const route *target)
{
    if (target->post)
        return "GET, HEAD, POST";
    return target->delete ? "GET, HEAD, DELETE" : "GET, HEAD";
}

static void choose_step(request *req, const route *target)
{
    if (strcmp(req->method, "GET") == 0 || strcmp(req->method, "HEAD") == 0) {
        request_continue(req, RUN_INLINE, target->get);
    } else if (strcmp(req->method, "POST") == 0 && target->post) {
        target->post(req);
    } else if (strcmp(req->method, "DELETE") == 0 && target->delete) {
        request_continue(req, RUN_IN_POOL, target->delete);
    } else {
        reply_error(req, "method_not_allowed", "this path takes %s, not %s",
                    allowed_methods(target), req->method);
        reply_header(req, "Allow", allowed_methods(target));
    }
}

const char *routes_dispatch(request *req, const array *api_keys)
{
    const route *target = find(req);
    const char *authorization = request_header(req, "Authorization");
    bool guarded = strncmp(req->path, "/v1/", strlen("/v1/")) == 0 || strcmp(req->path, "/v1") == 0;
    /* A node that is busy is alive, and that is when its figures are wanted. */
    if (req->is_surplus &&
        !(target && (target->get == liveness_get || target->get == metrics_get))) {
        reply_error(req, "too_many_connections", "all %" PRId64 " connections are in use",
                    req->jobs->config->max_connections);
        return target ? target->pattern : "other";
    }
    if (target && cors_answer_preflight(req, allowed_methods(target)))
        return target->pattern; /* a browser sends no key with it */
    if (guarded && !api_keys_allow(api_keys, authorization)) {
        reply_error(req, "unauthorized", "%s; send the header Authorization: Bearer KEY",
                    authorization ? "that is no valid API key" : "this service needs an API key");
        reply_header(req, "WWW-Authenticate", "Bearer realm=\"clavis\"");
    } else if (!target) {
        reply_error(req, "not_found", "there is nothing at %s; /openapi.yaml lists the routes",
                    req->path);
    } else {
        choose_step(req, target);
    }
    return target ? target->pattern : "other";
}
