/* What an export format is, and what their writers share. */
#ifndef CLAVIS_REPORT_FORMATS_H
#define CLAVIS_REPORT_FORMATS_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    const char *name;       /* "csv" */
    const char *media_type; /* the whole value of a Content-Type header */
    const char *extension;  /* "csv" */
    /* Where several analyses can follow one another in one document (CSV, whose rows name their
     * file), the line that begins it, once. NULL where a document holds one analysis. */
    const char *header;
    /* Writes all but the header. A failure shows in ferror(out), or as false when memory ran out.
     */
    bool (*write)(FILE *out, const json_t *analysis);
} export_format;

extern const export_format csv_format, lab_format, jams_format, svg_format;

/* For the command line alone: CSV with one row for each recording. */
extern const export_format tracks_format;

/* The recording's name, or "". */
const char *export_name(const json_t *analysis);

/* The whole excerpt that was analysed as one segment in the global key. A new reference, or NULL
 * when memory runs out; likewise below. */
json_t *export_whole(const json_t *analysis);

/* The analysis's segments, or the one of export_whole if it has none (local=false). */
json_t *export_segments(const json_t *analysis);

#endif
