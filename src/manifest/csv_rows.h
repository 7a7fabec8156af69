/* A manifest in CSV, as spreadsheets save it. */
#ifndef CLAVIS_MANIFEST_CSV_ROWS_H
#define CLAVIS_MANIFEST_CSV_ROWS_H

#include "manifest/row.h"

#include <stdio.h>

bool csv_rows_read(FILE *file, const char *charset, const manifest_sink *sink, clavis_error *error);

#endif
