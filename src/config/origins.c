#include "config/origins.h"

#include "base/comma_list.h"
#include "base/error.h"

#include <ctype.h>
#include <curl/curl.h>
#include <stdio.h>
#include <string.h>

/* Writes "scheme://host:port". With `bare`, the URL may hold nothing else. */
static bool origin_of(const char *url, bool bare, char origin[ORIGIN_SIZE])
{
    char *scheme = NULL;
    char *host = NULL;
    char *port = NULL;
    const char *authority = strstr(url, "://");
    const char *rest = authority ? strpbrk(authority + strlen("://"), "/?#*") : NULL;
    CURLU *parsed = curl_url();
    bool valid = parsed && authority && (!bare || !rest || strcmp(rest, "/") == 0) &&
                 !curl_url_set(parsed, CURLUPART_URL, url, CURLU_DISALLOW_USER) &&
                 !curl_url_get(parsed, CURLUPART_SCHEME, &scheme, 0) &&
                 !curl_url_get(parsed, CURLUPART_HOST, &host, 0) &&
                 !curl_url_get(parsed, CURLUPART_PORT, &port, CURLU_DEFAULT_PORT) &&
                 (strcmp(scheme, "http") == 0 || strcmp(scheme, "https") == 0) &&
                 snprintf(origin, ORIGIN_SIZE, "%s://%s:%s", scheme, host, port) < ORIGIN_SIZE;
    curl_free(scheme);
    curl_free(host);
    curl_free(port);
    curl_url_cleanup(parsed);
    return valid;
}

bool origins_of_url(const char *url, char origin[ORIGIN_SIZE])
{
    if (!origin_of(url, false, origin))
        return false;
    for (char *at = origin; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return true;
}

static bool read_item(slice item, char origin[ORIGIN_SIZE])
{
    char url[ORIGIN_SIZE];
    return slice_copy(item, url, sizeof url) && origin_of(url, true, origin);
}

bool origins_check(const char *list, const char *flag, clavis_error *error)
{
    char origin[ORIGIN_SIZE];
    for (slice item; comma_list_next(&list, &item);)
        if (!read_item(item, origin))
            return fail(error, "bad_option",
                        "%s takes origins such as https://app.example.org:8443, not \"%.*s\"", flag,
                        (int)item.size, item.start);
    return true;
}

bool origins_contain(const char *list, const char *url)
{
    char wanted[ORIGIN_SIZE];
    char listed[ORIGIN_SIZE];
    if (!list || !origin_of(url, false, wanted))
        return false;
    for (slice item; comma_list_next(&list, &item);)
        if (read_item(item, listed) && strcasecmp(listed, wanted) == 0)
            return true;
    return false;
}
