/* Bodies in gzip format (RFC 1952). A result has `failed` set when memory runs out. */
#ifndef CLAVIS_HTTP_GZIP_H
#define CLAVIS_HTTP_GZIP_H

#include "service/text.h"
#include "store/store.h"

text gzip_compress(const text *plain);

/* A short `head` followed by `tail`, which is used as it is packed. */
text gzip_join(const text *head, const store_result *tail);

#endif
