/* What a POST brings: options from its query and form, and the recording, which goes to the spool
 * as it arrives. */
#ifndef CLAVIS_API_UPLOAD_H
#define CLAVIS_API_UPLOAD_H

#include "http/multipart.h"
#include "http/request.h"
#include "jobs/submit.h"

typedef struct {
    request *req;
    jobs_context *jobs;
    submission submitted;
    double wait_seconds;

    int64_t least_size; /* of the recording, by the headers */
    int64_t body_size, file_size;
    multipart *form; /* NULL for a raw body */
    char field[64];  /* the name of the part being read */
    strbuf value;
} upload;

/* Reads what the headers show, and fails if that is enough to refuse the request. */
upload *upload_new(request *req, clavis_error *error);

/* For an upload that was given to no request. Accepts NULL. */
void upload_free(void *state);

/* Feeds the body to `incoming`, and frees it with the request. */
body_reader upload_reader(upload *incoming);

/* After this, `submitted` is complete. */
bool upload_finish(upload *incoming, clavis_error *error);

/* Lets go of the form's content, once it has been submitted. */
void upload_drop_form(upload *incoming);

#endif
