/* One GET through libcurl, and what its answer means for a source. */
#ifndef CLAVIS_SOURCES_REMOTE_H
#define CLAVIS_SOURCES_REMOTE_H

#include "config/settings.h"
#include "sources/fetch.h"
#include "sources/location.h"

#include <curl/curl.h>

/* Keeps connections open from one request to the next. Any thread may use it. */
typedef struct remote_client remote_client;

/* NULL when memory runs out. */
remote_client *remote_new(const settings *config);
void remote_free(remote_client *client);

typedef struct {
    const char *url;
    const char *ca_file; /* or NULL for the usual ones */
    /* Unless NULL, adds credentials to the transfer. False when memory runs out. */
    bool (*authorize)(const void *context, CURL *transfer, struct curl_slist **headers);
    const void *context;
    char *redirect; /* unless NULL, has room for SOURCE_MAX_URL + 1 bytes and gets a Location */
} remote_request;

/* Follows no redirect: one that is asked for is a success, and anything else leaves it empty. */
bool remote_get(remote_client *client, const remote_request *request, source_fetch *fetch,
                clavis_error *error);

bool remote_add_header(struct curl_slist **headers, const char *name, const char *value);

/* Keeps an ETag as a version, if it is fit to be one. */
bool remote_keep_etag(char version[SOURCE_VERSION_SIZE], const char *etag);

#endif
