/* The formats, other than JSON, that a finished analysis can be written in. */
#ifndef CLAVIS_REPORT_EXPORT_H
#define CLAVIS_REPORT_EXPORT_H

#include "report/formats.h"

/* Counted from 0; NULL after the last. */
const export_format *export_format_at(size_t index);

/* NULL if there is none of that name. */
const export_format *export_format_named(const char *name);

/* A whole document, header and all, with a NUL after its `size` bytes. `analysis` holds the result
 * fields; "name" (or else "file"), "sha256" and "analyzer" are used if it has them. The caller
 * frees the text with free(). NULL when memory runs out. */
char *export_document(const export_format *format, const json_t *analysis, size_t *size);

#endif
