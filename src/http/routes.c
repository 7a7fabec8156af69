#include "http/routes.h"

#include "http/api_keys.h"
#include "http/cors.h"
#include "http/problem.h"
#include "http/reply.h"
#include "http/resources.h"
#include "web/page.h"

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

static bool matches(request *call, const char *pattern)
{
    size_t fixed = strcspn(pattern, "{");
    if (strncmp(call->path, pattern, fixed) != 0)
        return false;
    const char *rest = call->path + fixed;
    if (!pattern[fixed])
        return !*rest;
    size_t size = strspn(rest, "0123456789abcdef");
    if (!rest[size] && size < sizeof call->analysis_id)
        memcpy(call->analysis_id, rest, size + 1);
    return *rest && !strchr(rest, '/');
}

static const route *find(request *call)
{
    page_file file;
    for (size_t at = 0; at < sizeof routes / sizeof *routes; at++)
        if (matches(call, routes[at].pattern))
            return &routes[at];
    return page_find(call->path, &file) ? &files : NULL;
}

static const char *allowed_methods(const route *target)
{
    if (target->post)
        return "GET, HEAD, POST";
    return target->delete ? "GET, HEAD, DELETE" : "GET, HEAD";
}

static void choose_step(request *call, const route *target)
{
    if (strcmp(call->method, "GET") == 0 || strcmp(call->method, "HEAD") == 0) {
        request_continue(call, RUN_HERE, target->get);
    } else if (strcmp(call->method, "POST") == 0 && target->post) {
        target->post(call);
    } else if (strcmp(call->method, "DELETE") == 0 && target->delete) {
        request_continue(call, RUN_AS_ERRAND, target->delete);
    } else {
        refuse(call, "method_not_allowed", "this path takes %s, not %s", allowed_methods(target),
               call->method);
        reply_header(call, "Allow", allowed_methods(target));
    }
}

const char *routes_dispatch(request *call, const array *api_keys)
{
    const route *target = find(call);
    const char *authorization = request_header(call, "Authorization");
    bool guarded =
        strncmp(call->path, "/v1/", strlen("/v1/")) == 0 || strcmp(call->path, "/v1") == 0;
    if (target && cors_answer_preflight(call, allowed_methods(target)))
        return target->pattern; /* a browser sends no key with it */
    if (guarded && !api_keys_admit(api_keys, authorization)) {
        refuse(call, "unauthorized", "%s; send the header Authorization: Bearer KEY",
               authorization ? "that is no valid API key" : "this service needs an API key");
        reply_header(call, "WWW-Authenticate", "Bearer realm=\"clavis\"");
    } else if (!target) {
        refuse(call, "not_found", "there is nothing at %s; /openapi.yaml lists the routes",
               call->path);
    } else {
        choose_step(call, target);
    }
    return target ? target->pattern : "other";
}
