/* The keys that open /v1. Only their hashes are kept. */
#ifndef CLAVIS_HTTP_API_KEYS_H
#define CLAVIS_HTTP_API_KEYS_H

#include "base/array.h"
#include "config/settings.h"

#include <openssl/sha.h>

enum { API_KEY_MARK_BYTES = 4 };

typedef struct {
    unsigned char hash[SHA256_DIGEST_LENGTH];
    char mark[2 * API_KEY_MARK_BYTES + 1]; /* for the log: the first digits of the hash */
    bool only_reads;
} api_key;

/* Adds the keys of the settings' lists and files to an empty array. If those of a sort are given
 * and no key results, that is an error: a slip must not open the service. */
bool api_keys_load(array *keys, const settings *config, clavis_error *error);

/* The key in an Authorization header, which may be NULL; or NULL. The time taken tells nothing
 * about the keys' content or length. */
const api_key *api_keys_find(const array *keys, const char *authorization);

#endif
