/* Filling a clavis_error. */
#ifndef CLAVIS_BASE_ERROR_H
#define CLAVIS_BASE_ERROR_H

#include <clavis/clavis.h>

/* Sets `error`, unless it is NULL, and returns false. `code` must be static. Bytes of the detail
 * that are not UTF-8 are replaced, so callers may quote anything. */
__attribute__((format(printf, 3, 4))) bool fail(clavis_error *error, const char *code,
                                                const char *format, ...);

bool fail_out_of_memory(clavis_error *error);

#endif
