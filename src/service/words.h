/* Lists in settings and headers, such as "a, b,c". */
#ifndef CLAVIS_SERVICE_WORDS_H
#define CLAVIS_SERVICE_WORDS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *start; /* not followed by a NUL */
    size_t size;
} word;

/* Takes the next item from `*list`, which may be NULL. Commas and line ends part items, blanks
 * around them are dropped, and so are empty ones. False after the last. */
bool words_next(const char **list, word *item);

/* Ignores case. */
bool word_is(word item, const char *string);

/* False if it does not fit in `size` bytes with its NUL. */
bool word_copy(word item, char *out, size_t size);

#endif
