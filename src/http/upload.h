/* What a POST brings: options from its query and form, and the recording, which goes to the spool
 * as it arrives. */
#ifndef CLAVIS_HTTP_UPLOAD_H
#define CLAVIS_HTTP_UPLOAD_H

#include "http/multipart.h"
#include "http/request.h"
#include "jobs/intake.h"

typedef struct upload {
    jobs *work;
    submission order;
    double wait_seconds;

    int64_t body_size, file_size;
    multipart *form; /* NULL for a raw body */
    char field[64];  /* the name of the part being read */
    strbuf value;
} upload;

/* Reads what the headers show, and fails if that is enough to refuse the request. */
upload *upload_new(const request *call, clavis_error *error);
bool upload_feed(upload *incoming, const char *bytes, size_t size, clavis_error *error);

/* After this, `order` is complete. */
bool upload_finish(upload *incoming, clavis_error *error);

void upload_free(upload *incoming);

#endif
