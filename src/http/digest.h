/* The header Content-Digest (RFC 9530). */
#ifndef CLAVIS_HTTP_DIGEST_H
#define CLAVIS_HTTP_DIGEST_H

#include "http/request.h"

/* Writes the body's SHA-256 if the request states it; other algorithms are passed over. Fails with
 * "bad_request" if it is malformed. */
bool digest_read(const request *req, char sha256[SHA256_TEXT_SIZE], clavis_error *error);

#endif
