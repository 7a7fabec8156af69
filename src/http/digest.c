#include "http/digest.h"

#include "base/comma_list.h"
#include "base/error.h"
#include "base/hex.h"

#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>

enum { DIGEST_BYTES = 32, DIGITS = 43 };

/* RFC 8941 lets the padding be left out, and parameters follow. */
static bool decode(const char *value, char sha256[SHA256_TEXT_SIZE])
{
    static const char alphabet[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    unsigned char padded[DIGITS + 1], bytes[DIGEST_BYTES + 1];
    if (*value++ != ':' || strspn(value, alphabet) != DIGITS ||
        value[DIGITS + (value[DIGITS] == '=')] != ':')
        return false;
    memcpy(padded, value, DIGITS);
    padded[DIGITS] = '=';
    EVP_DecodeBlock(bytes, padded, sizeof padded);
    hex_encode(sha256, bytes, DIGEST_BYTES);
    return true;
}

bool digest_read(const request *req, char sha256[SHA256_TEXT_SIZE], clavis_error *error)
{
    static const char name[] = "sha-256=";
    strbuf digests = {0};
    request_header_list(req, "Content-Digest", &digests);
    bool valid = !digests.failed || fail_out_of_memory(error);
    const char *rest = digests.bytes;
    for (slice item; valid && comma_list_next(&rest, &item);)
        if (strncasecmp(item.start, name, strlen(name)) == 0)
            valid = decode(item.start + strlen(name), sha256) ||
                    fail(error, "bad_request",
                         "Content-Digest must be sha-256=:BASE64: with the 32 bytes of the hash");
    free(digests.bytes);
    return valid;
}
