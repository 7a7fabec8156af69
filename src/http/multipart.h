/* A streaming reader of multipart/form-data (RFC 7578), in constant memory. It is written by hand
 * because libmicrohttpd's post processor does not say where a part ends or whether the closing
 * boundary came, gives no cause for a failure, and does not read filename* (RFC 8187). */
#ifndef CLAVIS_HTTP_MULTIPART_H
#define CLAVIS_HTTP_MULTIPART_H

#include <clavis/clavis.h>

/* Each function may fail, which stops the reader with that error. */
typedef struct {
    /* `file_name` is NULL if the part has none. Both texts are the sender's bytes, unescaped. */
    bool (*begin)(void *context, const char *name, const char *file_name, clavis_error *error);
    bool (*content)(void *context, const char *bytes, size_t size, clavis_error *error);
    bool (*end)(void *context, clavis_error *error);
} multipart_handler;

typedef struct multipart multipart;

/* Whether a Content-Type, which may be NULL, is multipart of any kind. */
bool multipart_is(const char *content_type);

/* Release it with free(). NULL with "bad_request" if the type names no usable boundary. */
multipart *multipart_new(const char *content_type, const multipart_handler *handler, void *context,
                         clavis_error *error);

/* Takes the body in blocks of any size. Fails with "bad_request", "too_large" or the handler's
 * error, and must not be called again after that. */
bool multipart_feed(multipart *reader, const char *bytes, size_t size, clavis_error *error);

/* Fails with "bad_request" unless the closing boundary has been read. */
bool multipart_finish(const multipart *reader, clavis_error *error);

#endif
