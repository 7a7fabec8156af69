#include "jobs/webhook.h"

#include "base/error.h"
#include "config/origins.h"
#include "os/clock.h"

#include <inttypes.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <stdlib.h>
#include <string.h>

enum { MIN_KEY = 24, MAX_URL = 2000 };

bool webhook_read_key(webhook_key *key, const char *secret, clavis_error *error)
{
    static const char prefix[] = "whsec_";
    if (strncmp(secret, prefix, strlen(prefix)) == 0)
        secret += strlen(prefix);
    size_t digits = strcspn(secret, "= \t\r\n");
    size_t length = digits + strspn(secret + digits, "=");
    const char *rest = secret + length;
    key->size = digits * 3 / 4;
    return (key->size >= MIN_KEY && key->size <= WEBHOOK_MAX_KEY &&
            length == (digits + 3) / 4 * 4 && !rest[strspn(rest, " \t\r\n")] &&
            EVP_DecodeBlock(key->bytes, (const unsigned char *)secret, (int)length) > 0) ||
           fail(error, "bad_option",
                "callbacks need --callback-secret: whsec_ and %d to %d bytes in base64, as from "
                "`echo whsec_$(openssl rand -base64 32)`",
                MIN_KEY, WEBHOOK_MAX_KEY);
}

bool webhook_check_url(const settings *config, const char *url, clavis_error *error)
{
    if (!config->callback_origins)
        return fail(error, "bad_option", "callback_url is off: --callback-origins is not set");
    size_t size = 0;
    while (url[size] > ' ' && url[size] <= '~')
        size++;
    if (url[size] || size > MAX_URL)
        return fail(error, "bad_option",
                    "callback_url must be at most %d ASCII characters, without spaces", MAX_URL);
    return origins_contain(config->callback_origins, url) ||
           fail(
               error, "bad_option",
               "callback_url must lie in one of --callback-origins and name no user, unlike \"%s\"",
               url);
}

bool webhook_sign(const webhook_key *key, const char *message_id, int64_t timestamp,
                  const strbuf *body, char signature[WEBHOOK_SIGNATURE_SIZE])
{
    strbuf content = {0};
    unsigned char mac[EVP_MAX_MD_SIZE];
    unsigned size = 0;
    strbuf_format(&content, "%s.%" PRId64 ".", message_id, timestamp);
    strbuf_add_bytes(&content, body->bytes, body->size);
    bool made = !content.failed && HMAC(EVP_sha256(), key->bytes, (int)key->size,
                                        (unsigned char *)content.bytes, content.size, mac, &size);
    free(content.bytes);
    EVP_EncodeBlock((unsigned char *)stpcpy(signature, "v1,"), mac, (int)size);
    return made;
}

static bool add_header(webhook *hook, const char *name, const char *value)
{
    char line[256];
    snprintf(line, sizeof line, "%s: %s", name, value);
    struct curl_slist *longer = curl_slist_append(hook->headers, line);
    if (longer)
        hook->headers = longer;
    return longer;
}

static size_t ignore_answer(const char *bytes, size_t size, size_t count, void *context)
{
    (void)bytes;
    (void)context;
    return size * count;
}

bool webhook_prepare(webhook *hook, const webhook_key *key, const char *url, const char *message_id,
                     const strbuf *body, int64_t timeout_seconds)
{
    char signature[WEBHOOK_SIGNATURE_SIZE];
    char timestamp[TIMESTAMP_SIZE];
    int64_t now = clock_unix_ms() / 1000;
    snprintf(timestamp, sizeof timestamp, "%" PRId64, now);
    *hook = (webhook){.transfer = curl_easy_init()};
    CURL *post = hook->transfer;
    /* libcurl follows no redirect unless told to, but would heed the environment's proxy. */
    return post && webhook_sign(key, message_id, now, body, signature) &&
           add_header(hook, "Content-Type", "application/json") && add_header(hook, "Expect", "") &&
           add_header(hook, "webhook-id", message_id) &&
           add_header(hook, "webhook-timestamp", timestamp) &&
           add_header(hook, "webhook-signature", signature) &&
           !curl_easy_setopt(post, CURLOPT_HTTPHEADER, hook->headers) &&
           !curl_easy_setopt(post, CURLOPT_URL, url) &&
           !curl_easy_setopt(post, CURLOPT_PROXY, "") &&
           !curl_easy_setopt(post, CURLOPT_USERAGENT, "clavis/" CLAVIS_VERSION) &&
           !curl_easy_setopt(post, CURLOPT_NOSIGNAL, 1L) &&
           !curl_easy_setopt(post, CURLOPT_TIMEOUT, (long)timeout_seconds) &&
           !curl_easy_setopt(post, CURLOPT_WRITEFUNCTION, ignore_answer) &&
           !curl_easy_setopt(post, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)body->size) &&
           !curl_easy_setopt(post, CURLOPT_COPYPOSTFIELDS, body->bytes);
}

void webhook_release(webhook *hook)
{
    curl_easy_cleanup(hook->transfer);
    curl_slist_free_all(hook->headers);
    *hook = (webhook){0};
}
