/* A manifest in NDJSON: one object a line. */
#ifndef CLAVIS_MANIFEST_JSON_ROWS_H
#define CLAVIS_MANIFEST_JSON_ROWS_H

#include "manifest/row.h"

#include <stdio.h>

bool json_rows_read(FILE *file, const char *charset, const manifest_sink *sink,
                    clavis_error *error);

#endif
