/* The writers behind the table in export.c, and what they share. */
#ifndef CLAVIS_REPORT_FORMATS_H
#define CLAVIS_REPORT_FORMATS_H

#include "report/export.h"

extern const export_format csv_format, lab_format, jams_format, svg_format;

/* The recording's name, or "". */
const char *export_name(const json_t *analysis);

/* The whole excerpt that was analysed as one segment in the global key. A new reference, or NULL
 * when memory runs out; likewise below. */
json_t *export_whole(const json_t *analysis);

/* The analysis's segments, or the one of export_whole if it has none (local=false). */
json_t *export_segments(const json_t *analysis);

#endif
