/* Cross-origin requests, from the origins of --cors-origins only. */
#ifndef CLAVIS_HTTP_CORS_H
#define CLAVIS_HTTP_CORS_H

#include "http/request.h"

/* Fails with "bad_option" unless the list is NULL, "*" or origins. */
bool cors_check(const char *origins, clavis_error *error);

/* If the request is the preflight of an allowed origin, replies to it and returns true. */
bool cors_answer_preflight(request *req, const char *allowed_methods);

/* Lets an allowed origin read the reply. */
void cors_add_headers(request *req);

#endif
