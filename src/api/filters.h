/* The query parameters that lists of analyses and of tracks share. All fail with "bad_option". */
#ifndef CLAVIS_API_FILTERS_H
#define CLAVIS_API_FILTERS_H

#include "http/request.h"

enum { FILTERS_DEFAULT_LIMIT = 50 };

/* Fills in what holds before any is read. Texts will point into the request. */
void filters_begin(store_filter *filter);

/* `sha256` is room for that filter's text. Refuses a name that it does not know. */
bool filters_read(store_filter *filter, char sha256[SHA256_TEXT_SIZE], const char *name,
                  const char *value, clavis_error *error);

bool filters_read_key(const char *name, const char *value, clavis_key *key, clavis_error *error);
bool filters_read_boolean(const char *name, const char *value, bool *truth, clavis_error *error);
bool filters_read_limit(const char *value, size_t *limit, clavis_error *error);
bool filters_read_cursor(const char *name, const char *value, int64_t *cursor, clavis_error *error);

#endif
