/* Comma-separated lists in settings and headers, such as "a, b,c". */
#ifndef CLAVIS_BASE_COMMA_LIST_H
#define CLAVIS_BASE_COMMA_LIST_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *start; /* not followed by a NUL */
    size_t size;
} slice;

/* Takes the next item from `*list`, which may be NULL. Commas and line ends separate items, blanks
 * around them are dropped, and so are empty ones. False after the last. */
bool comma_list_next(const char **list, slice *item);

/* Ignores case. */
bool slice_equals(slice item, const char *string);

/* False if it does not fit in `size` bytes with its NUL. */
bool slice_copy(slice item, char *out, size_t size);

#endif
