/* The keys that open /v1. Only their hashes are kept. */
#ifndef CLAVIS_HTTP_API_KEYS_H
#define CLAVIS_HTTP_API_KEYS_H

#include "base/array.h"

#include <clavis/clavis.h>

/* Adds the keys of a comma-separated list and of a file, either of which may be NULL, to an empty
 * array. If one is given and no key results, that is an error: a slip must not open the service. */
bool api_keys_load(array *keys, const char *list, const char *path, clavis_error *error);

/* Whether an Authorization header, which may be NULL, holds one of the keys; or there are none. The
 * time taken tells nothing about the keys' content or length. */
bool api_keys_allow(const array *keys, const char *authorization);

#endif
