/* The formats, other than JSON, that a finished analysis can be written in. */
#ifndef CLAVIS_REPORT_EXPORT_H
#define CLAVIS_REPORT_EXPORT_H

#include "report/formats.h"

/* Counted from 0; NULL after the last. */
const export_format *export_format_at(size_t index);

/* NULL if there is none of that name. */
const export_format *export_format_named(const char *name);

/* Writes a whole document, header and all. `analysis` holds the result fields, and may come from
 * items_load_analysis; "name" (or else "file"), "sha256" and "analyzer" are used if it has them. */
bool export_write(FILE *out, const export_format *format, const json_t *analysis);

/* The same as text for free(), with a NUL after its `size` bytes. NULL when memory runs out. */
char *export_document(const export_format *format, const json_t *analysis, size_t *size);

#endif
