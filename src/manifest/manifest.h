/* A manifest: the tracks of an import, one a row. It is read as a stream. */
#ifndef CLAVIS_MANIFEST_MANIFEST_H
#define CLAVIS_MANIFEST_MANIFEST_H

#include "manifest/row.h"

#include <stdio.h>

/* Finding an id that comes twice takes 16 bytes a row. */
enum { MANIFEST_MAX_ROWS = 2000000 };

typedef enum { MANIFEST_CSV, MANIFEST_NDJSON } manifest_format;

/* Hands each row to the sink. The file must be able to seek; `charset` is NULL for UTF-8. Fails
 * with "bad_request", "too_large" or the sink's error, and names the line. An id that comes twice
 * shows only after the last row. */
bool manifest_read(FILE *file, manifest_format format, const char *charset,
                   const manifest_sink *sink, clavis_error *error);

#endif
