/* A text that grows at its end. Responses and log lines are put together with it, because building
 * a JSON tree for each would cost more than the rest of a cached request. */
#ifndef CLAVIS_SERVICE_TEXT_H
#define CLAVIS_SERVICE_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* Start one as `{0}` and release it with free(bytes). Once memory has run out, `failed` is set and
 * additions do nothing, so one check at the end is enough. */
typedef struct {
    char *bytes; /* NULL until something is added; then always followed by a NUL */
    size_t size, capacity;
    bool failed;
} text;

/* Makes the text longer by `size` bytes and returns them for the caller to fill, or NULL. */
char *text_extend(text *out, size_t size);

void text_add_bytes(text *out, const void *bytes, size_t size);
void text_add(text *out, const char *string);
__attribute__((format(printf, 2, 3))) void text_format(text *out, const char *format, ...);

/* Adds a JSON string that is valid whatever the bytes of `string`, or null for NULL. */
void text_add_quoted(text *out, const char *string);

/* Adds `,"name":` and the quoted value: a further member of a JSON object. */
void text_add_member(text *out, const char *name, const char *value);

/* Writes `size` bytes as 2 * size lower-case hexadecimal digits and a NUL. */
void text_hex(char *digits, const unsigned char *bytes, size_t size);

#endif
