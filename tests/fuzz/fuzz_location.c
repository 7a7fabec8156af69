/* The input is a source's URL. One that the prefixes allow must lie in them for libcurl too. */
#include "sources/prefixes.h"

#include <curl/curl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static void check_as_libcurl_reads_it(const char *address)
{
    char *host = NULL, *path = NULL;
    CURLU *url = curl_url();
    if (curl_url_set(url, CURLUPART_URL, address, CURLU_DISALLOW_USER) ||
        curl_url_get(url, CURLUPART_HOST, &host, 0) || curl_url_get(url, CURLUPART_PATH, &path, 0))
        abort();
    location_unescape(path, "");
    if (strcasecmp(host, "cdn.example.org") != 0 || !location_is_within(path, "/audio") ||
        strstr(path, "/../"))
        abort();
    curl_free(host);
    curl_free(path);
    curl_url_cleanup(url);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static array prefixes;
    static location place;
    if (!prefixes.items &&
        !prefixes_load(&prefixes, "file:///music/,https://cdn.example.org/audio/,s3://masters",
                       NULL))
        abort();
    char *url = strndup((const char *)data, size);
    if (prefixes_locate(&prefixes, url, &place, NULL)) {
        if (strstr(place.path, "/../"))
            abort();
        if (place.kind == SOURCE_HTTP)
            check_as_libcurl_reads_it(place.address);
    }
    free(url);
    return 0;
}
