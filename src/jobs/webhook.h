/* One callback as an HTTP request, signed as Standard Webhooks specifies. */
#ifndef CLAVIS_JOBS_WEBHOOK_H
#define CLAVIS_JOBS_WEBHOOK_H

#include "base/strbuf.h"
#include "config/settings.h"

#include <curl/curl.h>

enum { WEBHOOK_MAX_KEY = 64, WEBHOOK_SIGNATURE_SIZE = 48 };

typedef struct {
    unsigned char bytes[WEBHOOK_MAX_KEY + 2]; /* base64 decodes in threes */
    size_t size;
} webhook_key;

/* Reads "whsec_" (which may be left out) and 24 to 64 bytes in base64. */
bool webhook_read_key(webhook_key *key, const char *secret, clavis_error *error);

/* Fails with "bad_option" unless the URL lies in one of --callback-origins. */
bool webhook_check_url(const settings *config, const char *url, clavis_error *error);

/* The value of the webhook-signature header. False when memory runs out. */
bool webhook_sign(const webhook_key *key, const char *message_id, int64_t timestamp,
                  const strbuf *body, char signature[WEBHOOK_SIGNATURE_SIZE]);

typedef struct {
    CURL *transfer;
    struct curl_slist *headers;
} webhook;

/* Prepares the POST of a copy of `body`. Release the hook whether this succeeds or not. */
bool webhook_prepare(webhook *hook, const webhook_key *key, const char *url, const char *message_id,
                     const strbuf *body, int64_t timeout_seconds);
void webhook_release(webhook *hook);

#endif
