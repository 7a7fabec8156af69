/* Bodies in gzip format (RFC 1952). A result has `failed` set when memory runs out. */
#ifndef CLAVIS_HTTP_GZIP_H
#define CLAVIS_HTTP_GZIP_H

#include "base/strbuf.h"
#include "store/store.h"

#include <stdio.h>

/* A stream that compresses into `file`, which stays open. NULL when resources run out. */
FILE *gzip_open(int file);

strbuf gzip_compress(const strbuf *plain);

/* A short `head` followed by `fragment`, which is used as it is packed. */
strbuf gzip_join(const strbuf *head, const store_result *fragment);

#endif
