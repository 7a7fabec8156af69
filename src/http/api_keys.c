#include "http/api_keys.h"

#include "base/comma_list.h"
#include "base/error.h"
#include "os/files.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>
#include <stdlib.h>
#include <string.h>

static bool add_keys(array *keys, const char *list, const char *flag, clavis_error *error)
{
    for (slice key; comma_list_next(&list, &key);) {
        for (size_t at = 0; at < key.size; at++)
            if ((unsigned char)key.start[at] <= ' ' || (unsigned char)key.start[at] > '~')
                return fail(error, "bad_option", "a key in %s has a space or is not ASCII", flag);
        unsigned char *hash = array_push(keys);
        if (!hash || !SHA256((const unsigned char *)key.start, key.size, hash))
            return fail_out_of_memory(error);
    }
    return true;
}

/* Keys are ASCII and secret, so the file is read in place and wiped, not copied by
 * plain_text_decode. */
static bool add_file(array *keys, const char *path, clavis_error *error)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    strbuf content = {0};
    bool added = files_read(path, &content, error);
    char *lines = content.bytes;
    char *rest = NULL;
    if (added && strlen(lines) != content.size)
        added = fail(error, "bad_option", "%s must be ASCII text, one key a line", path);
    if (added && strncmp(lines, byte_order_mark, strlen(byte_order_mark)) == 0)
        lines += strlen(byte_order_mark);
    for (const char *line; added && (line = strtok_r(lines, "\r\n", &rest)); lines = NULL)
        added = line[strspn(line, " \t")] == '#' || add_keys(keys, line, path, error);
    if (content.bytes)
        OPENSSL_cleanse(content.bytes, content.size);
    free(content.bytes);
    return added;
}

bool api_keys_load(array *keys, const char *list, const char *path, clavis_error *error)
{
    keys->item_size = SHA256_DIGEST_LENGTH;
    if (!add_keys(keys, list, "--api-keys", error) || (path && !add_file(keys, path, error)))
        return false;
    return keys->count > 0 || (!list && !path) ||
           fail(error, "bad_option", "%s holds no key", path ? path : "--api-keys");
}

bool api_keys_allow(const array *keys, const char *authorization)
{
    static const char scheme[] = "Bearer ";
    if (keys->count == 0)
        return true;
    if (!authorization || strncasecmp(authorization, scheme, strlen(scheme)) != 0)
        return false;
    const char *rest = authorization + strlen(scheme);
    unsigned char hash[SHA256_DIGEST_LENGTH];
    slice key;
    if (!comma_list_next(&rest, &key) || *rest ||
        !SHA256((const unsigned char *)key.start, key.size, hash))
        return false;
    bool known = false;
    for (size_t at = 0; at < keys->count; at++)
        known |=
            CRYPTO_memcmp(hash, (const char *)keys->items + at * sizeof hash, sizeof hash) == 0;
    return known;
}
