#include "api/filters.h"

#include "base/error.h"
#include "music/key.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_LIMIT = 1000, MAX_DIGITS = 18 };

void filters_begin(store_filter *filter)
{
    *filter = (store_filter){
        .keys = (1U << CLAVIS_KEYS) - 1, .bpm_max = INFINITY, .limit = FILTERS_DEFAULT_LIMIT};
}

static bool read_hash(store_filter *filter, char sha256[SHA256_TEXT_SIZE], const char *value,
                      clavis_error *error)
{
    size_t size = strspn(value, "0123456789abcdefABCDEF");
    if (size != SHA256_TEXT_SIZE - 1 || value[size])
        return fail(error, "bad_option", "sha256 must be 64 hexadecimal digits, not \"%s\"", value);
    for (size_t at = 0; at <= size; at++)
        sha256[at] = (char)tolower(value[at]);
    filter->sha256 = sha256;
    return true;
}

static bool read_status(store_filter *filter, const char *value, clavis_error *error)
{
    for (filter->status = STORE_QUEUED; filter->status <= STORE_FAILED; filter->status++)
        if (strcmp(value, store_status_name(filter->status)) == 0)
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

bool filters_read_key(const char *name, const char *value, clavis_key *key, clavis_error *error)
{
    *key = clavis_key_parse(value);
    if (*key == CLAVIS_NO_KEY)
        fail(error, "bad_option",
             "%s must be a key such as F# minor, f#m or 11A (in a URL, # is %%23), not \"%s\"",
             name, value);
    return *key != CLAVIS_NO_KEY;
}

static bool read_key(store_filter *filter, const char *name, const char *value, clavis_error *error)
{
    clavis_key key = CLAVIS_NO_KEY;
    if (!filters_read_key(name, value, &key, error))
        return false;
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

bool filters_read_limit(const char *value, size_t *limit, clavis_error *error)
{
    return (*limit = (size_t)read_count(value, MAX_LIMIT)) ||
           fail(error, "bad_option", "limit must be a whole number from 1 to %d, not \"%s\"",
                MAX_LIMIT, value);
}

bool filters_read_cursor(const char *name, const char *value, int64_t *cursor, clavis_error *error)
{
    return (*cursor = read_count(value, INT64_MAX)) ||
           fail(error, "bad_option", "%s must be the `next` of a page, not \"%s\"", name, value);
}

bool filters_read_boolean(const char *name, const char *value, bool *truth, clavis_error *error)
{
    *truth = strcmp(value, "true") == 0;
    return *truth || strcmp(value, "false") == 0 ||
           fail(error, "bad_option", "%s must be true or false, not \"%s\"", name, value);
}

bool filters_read(store_filter *filter, char sha256[SHA256_TEXT_SIZE], const char *name,
                  const char *value, clavis_error *error)
{
    if (strcmp(name, "sha256") == 0)
        return read_hash(filter, sha256, value, error);
    if (strcmp(name, "status") == 0)
        return read_status(filter, value, error);
    if (strcmp(name, "method") == 0)
        return read_method(filter, value, error);
    if (strcmp(name, "analyzer") == 0)
        return read_analyzer(filter, value, error);
    if (strcmp(name, "default_options") == 0)
        return filter->by_options =
                   filters_read_boolean(name, value, &filter->default_options, error);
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
        return filters_read_limit(value, &filter->limit, error);
    return fail(error, "bad_option", "unknown filter \"%s\"", name);
}
