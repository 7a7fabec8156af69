/* A request's body that is a small JSON object. */
#ifndef CLAVIS_API_JSON_BODY_H
#define CLAVIS_API_JSON_BODY_H

#include "http/request.h"

#include <jansson.h>

/* Reads the body, up to --max-field, and then runs `next` in that pool. */
void json_body_read(request *req, step_placement placement, request_step *next);

/* For `next`: a new reference to the object, or NULL with "bad_request". */
json_t *json_body_parse(const request *req, clavis_error *error);

#endif
