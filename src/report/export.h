/* The formats, other than JSON, that a finished analysis can be written in. */
#ifndef CLAVIS_REPORT_EXPORT_H
#define CLAVIS_REPORT_EXPORT_H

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

/* Counted from 0; NULL after the last. */
const export_format *export_format_at(size_t index);

/* NULL if there is none of that name. */
const export_format *export_format_named(const char *name);

/* A whole document, header and all, with a NUL after its `size` bytes. `analysis` holds the result
 * fields; "name" (or else "file"), "sha256" and "analyzer" are used if it has them. The caller
 * frees the text with free(). NULL when memory runs out. */
char *export_document(const export_format *format, const json_t *analysis, size_t *size);

#endif
