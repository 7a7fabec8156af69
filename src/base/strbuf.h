/* A string buffer that grows at its end. */
#ifndef CLAVIS_BASE_STRBUF_H
#define CLAVIS_BASE_STRBUF_H

#include <stdbool.h>
#include <stddef.h>

/* Start one as `{0}` and release it with free(bytes). Once memory has run out, `failed` is set and
 * additions do nothing, so one check at the end is enough. */
typedef struct {
    char *bytes; /* NULL until something is added; then always followed by a NUL */
    size_t size, capacity;
    bool failed;
} strbuf;

/* Makes the string longer by `size` bytes and returns them for the caller to fill, or NULL. */
char *strbuf_extend(strbuf *out, size_t size);

void strbuf_add_bytes(strbuf *out, const void *bytes, size_t size);
void strbuf_add(strbuf *out, const char *string);
__attribute__((format(printf, 2, 3))) void strbuf_format(strbuf *out, const char *format, ...);

#endif
