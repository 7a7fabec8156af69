/* Sources in S3, or in another vendor's store that speaks its protocol. */
#ifndef CLAVIS_SOURCES_S3_H
#define CLAVIS_SOURCES_S3_H

#include "sources/remote.h"

/* These point into the environment, and are NULL where unset. Nothing else is asked for
 * credentials: no file, and no metadata service. Without them, requests are not signed. */
typedef struct {
    const char *key_id, *secret, *token, *region, *endpoint, *ca_file;
} s3_account;

/* Reads the AWS_* variables. Fails with "bad_option". */
bool s3_read_account(s3_account *account, clavis_error *error);

/* Adds the HTTP URL of a bucket's `path`, which is empty or begins with a slash. */
void s3_add_address(strbuf *out, const s3_account *account, const char *bucket, const char *path);

bool s3_get(remote_client *client, const s3_account *account, const location *place,
            source_fetch *fetch, clavis_error *error);

bool s3_list(remote_client *client, const s3_account *account, const location *place,
             const source_listing *listing, clavis_error *error);

#endif
