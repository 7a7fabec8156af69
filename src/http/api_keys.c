#include "http/api_keys.h"

#include "base/comma_list.h"
#include "base/error.h"
#include "base/hex.h"
#include "os/files.h"

#include <openssl/crypto.h>
#include <stdlib.h>
#include <string.h>

static bool add_keys(array *keys, const char *list, const char *flag, clavis_error *error)
{
    for (slice key; comma_list_next(&list, &key);) {
        for (size_t at = 0; at < key.size; at++)
            if ((unsigned char)key.start[at] <= ' ' || (unsigned char)key.start[at] > '~')
                return fail(error, "bad_option", "a key in %s has a space or is not ASCII", flag);
        api_key *added = array_push(keys);
        if (!added || !SHA256((const unsigned char *)key.start, key.size, added->hash))
            return fail_out_of_memory(error);
        hex_encode(added->mark, added->hash, API_KEY_MARK_BYTES);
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

static bool add_sort(array *keys, const char *list, const char *flag, const char *path,
                     clavis_error *error)
{
    const size_t before = keys->count;
    if (!add_keys(keys, list, flag, error) || (path && !add_file(keys, path, error)))
        return false;
    return keys->count > before || (!list && !path) ||
           fail(error, "bad_option", "%s holds no key", path ? path : flag);
}

bool api_keys_load(array *keys, const settings *config, clavis_error *error)
{
    keys->item_size = sizeof(api_key);
    if (!add_sort(keys, config->api_keys, "--api-keys", config->api_keys_file, error))
        return false;
    const size_t writers = keys->count;
    if (!add_sort(keys, config->read_keys, "--read-keys", config->read_keys_file, error))
        return false;
    api_key *all = keys->items;
    for (size_t at = writers; at < keys->count; at++) {
        all[at].only_reads = true;
        for (size_t other = 0; other < writers; other++)
            if (memcmp(all[at].hash, all[other].hash, sizeof all->hash) == 0)
                return fail(error, "bad_option",
                            "the key with the mark %s is both an API key and a read key",
                            all[at].mark);
    }
    return true;
}

const api_key *api_keys_find(const array *keys, const char *authorization)
{
    static const char scheme[] = "Bearer ";
    if (keys->count == 0 || !authorization ||
        strncasecmp(authorization, scheme, strlen(scheme)) != 0)
        return NULL;
    const char *rest = authorization + strlen(scheme);
    unsigned char hash[SHA256_DIGEST_LENGTH];
    slice key;
    if (!comma_list_next(&rest, &key) || *rest ||
        !SHA256((const unsigned char *)key.start, key.size, hash))
        return NULL;
    const api_key *all = keys->items, *found = NULL;
    for (size_t at = 0; at < keys->count; at++)
        if (CRYPTO_memcmp(hash, all[at].hash, sizeof hash) == 0)
            found = all + at;
    return found;
}
