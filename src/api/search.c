/* GET /v1/analyses */
#include "api/resources.h"
#include "base/error.h"
#include "http/problem.h"
#include "http/reply.h"
#include "jobs/document.h"
#include "music/key.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_LIMIT = 50, MAX_LIMIT = 1000, MAX_DIGITS = 18 };

typedef struct {
    store_filter filter;
    char sha256[SHA256_TEXT_SIZE];
} search;

static bool read_hash(search *wanted, const char *value, clavis_error *error)
{
    size_t size = strspn(value, "0123456789abcdefABCDEF");
    if (size != SHA256_TEXT_SIZE - 1 || value[size])
        return fail(error, "bad_option", "sha256 must be 64 hexadecimal digits, not \"%s\"", value);
    for (size_t at = 0; at < size; at++)
        wanted->sha256[at] = (char)tolower(value[at]);
    wanted->filter.sha256 = wanted->sha256;
    return true;
}

static bool read_status(store_filter *filter, const char *value, clavis_error *error)
{
    for (filter->status = STORE_QUEUED; filter->status <= STORE_FAILED; filter->status++)
        if (strcmp(value, document_status(filter->status)) == 0)
            return true;
    return fail(error, "bad_option", "status must be queued, running, done or failed, not \"%s\"",
                value);
}

static bool read_method(store_filter *filter, const char *value, clavis_error *error)
{
    filter->method = value;
    for (size_t at = 0; clavis_method_at(at); at++)
        if (strcmp(value, clavis_method_at(at)->name) == 0)
            return true;
    return fail(error, "bad_option", "method must be one that /v1/methods lists, not \"%s\"",
                value);
}

static bool read_analyzer(store_filter *filter, const char *value, clavis_error *error)
{
    size_t size = 0;
    while (value[size] > ' ' && value[size] <= '~')
        size++;
    filter->analyzer = value;
    return (size > 0 && !value[size]) ||
           fail(error, "bad_option",
                "analyzer must be one such as /v1/methods lists (in a URL, + is %%2B), not \"%s\"",
                value);
}

static store_keys compatible_keys(clavis_key key)
{
    clavis_key compatible[COMPATIBLE_KEYS];
    store_keys keys = 0;
    key_compatible(key, compatible);
    for (size_t at = 0; at < COMPATIBLE_KEYS; at++)
        keys |= 1U << compatible[at];
    return keys;
}

static bool read_key(store_filter *filter, const char *name, const char *value, clavis_error *error)
{
    clavis_key key = clavis_key_parse(value);
    if (key == CLAVIS_NO_KEY)
        return fail(
            error, "bad_option",
            "%s must be a key such as F# minor, f#m or 11A (in a URL, # is %%23), not \"%s\"", name,
            value);
    if (strcmp(name, "contains_key") == 0) {
        filter->by_contained_key = true;
        filter->contained_key = key;
    } else {
        filter->keys &= strcmp(name, "key") == 0 ? 1U << key : compatible_keys(key);
        filter->by_key = true;
    }
    return true;
}

/* 0 unless it is a whole number from 1 to `max`. */
static int64_t read_count(const char *value, int64_t max)
{
    size_t digits = strspn(value, "0123456789");
    int64_t number = digits <= MAX_DIGITS && !value[digits] ? strtoll(value, NULL, 10) : 0;
    return number <= max ? number : 0;
}

static bool read_filter(void *context, const char *name, const char *value, clavis_error *error)
{
    search *wanted = context;
    store_filter *filter = &wanted->filter;
    if (strcmp(name, "sha256") == 0)
        return read_hash(wanted, value, error);
    if (strcmp(name, "status") == 0)
        return read_status(filter, value, error);
    if (strcmp(name, "method") == 0)
        return read_method(filter, value, error);
    if (strcmp(name, "analyzer") == 0)
        return read_analyzer(filter, value, error);
    if (strcmp(name, "default_options") == 0) {
        filter->by_options = true;
        filter->default_options = strcmp(value, "true") == 0;
        return filter->default_options || strcmp(value, "false") == 0 ||
               fail(error, "bad_option", "default_options must be true or false, not \"%s\"",
                    value);
    }
    if (strcmp(name, "key") == 0 || strcmp(name, "compatible_with") == 0 ||
        strcmp(name, "contains_key") == 0)
        return read_key(filter, name, value, error);
    if (strcmp(name, "bpm_min") == 0 || strcmp(name, "bpm_max") == 0) {
        double *bound = strcmp(name, "bpm_min") == 0 ? &filter->bpm_min : &filter->bpm_max;
        filter->by_bpm = true;
        return request_read_number(name, value, 0, INFINITY, bound, error);
    }
    if (strcmp(name, "min_confidence") == 0) {
        filter->by_confidence = true;
        return request_read_number(name, value, 0, 1, &filter->min_confidence, error);
    }
    if (strcmp(name, "limit") == 0)
        return (filter->limit = (size_t)read_count(value, MAX_LIMIT)) ||
               fail(error, "bad_option", "limit must be a whole number from 1 to %d, not \"%s\"",
                    MAX_LIMIT, value);
    if (strcmp(name, "cursor") == 0)
        return (filter->cursor = read_count(value, INT64_MAX)) ||
               fail(error, "bad_option", "cursor must be the `next` of a page, not \"%s\"", value);
    return fail(error, "bad_option", "unknown filter \"%s\"", name);
}

static strbuf write_page(const store_page *page)
{
    strbuf body = {0};
    strbuf_add(&body, "{\"items\":[");
    for (size_t at = 0; at < page->count; at++) {
        strbuf_add(&body, at > 0 ? "," : "");
        document_add_head(&body, page->items[at], false);
        if (page->items[at]->status == STORE_DONE)
            strbuf_add(&body, page->items[at]->summary);
    }
    if (page->next)
        strbuf_format(&body, "],\"next\":\"%" PRId64 "\"}", page->next);
    else
        strbuf_add(&body, "],\"next\":null}");
    return body;
}

static void list(request *req)
{
    clavis_error error;
    store_page page;
    search wanted = {
        .filter = {.keys = (1U << CLAVIS_KEYS) - 1, .bpm_max = INFINITY, .limit = DEFAULT_LIMIT}};
    if (!request_read_query(req, read_filter, &wanted, &error) ||
        !store_list(req->jobs->db, &wanted.filter, &page, &error)) {
        reply_problem(req, &error);
        return;
    }
    reply_with(req, MHD_HTTP_OK, MEDIA_JSON, write_page(&page));
    reply_header(req, "Cache-Control", "no-store");
    store_page_free(&page);
}

void search_get(request *req)
{
    bool quick = request_parameter(req, "sha256");
    request_continue(req, quick ? request_read_placement(req) : RUN_IN_POOL, list);
}
