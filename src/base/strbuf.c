#include "base/strbuf.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { HEADROOM = 256 };

char *strbuf_extend(strbuf *out, size_t size)
{
    if (out->failed)
        return NULL;
    if (size >= out->capacity - out->size) {
        size_t capacity = 2 * out->size + size + HEADROOM;
        char *bytes = realloc(out->bytes, capacity);
        if (!bytes) {
            out->failed = true;
            return NULL;
        }
        out->bytes = bytes;
        out->capacity = capacity;
    }
    out->size += size;
    out->bytes[out->size] = '\0';
    return out->bytes + out->size - size;
}

void strbuf_add_bytes(strbuf *out, const void *bytes, size_t size)
{
    char *room = strbuf_extend(out, size);
    if (room && size > 0)
        memcpy(room, bytes, size);
}

void strbuf_add(strbuf *out, const char *string)
{
    strbuf_add_bytes(out, string, strlen(string));
}

void strbuf_format(strbuf *out, const char *format, ...)
{
    char brief[HEADROOM];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(brief, sizeof brief, format, arguments);
    va_end(arguments);
    out->failed |= length < 0;
    if ((size_t)length < sizeof brief) {
        strbuf_add_bytes(out, brief, (size_t)length);
        return;
    }
    char *room = strbuf_extend(out, (size_t)length);
    if (!room)
        return;
    va_start(arguments, format);
    vsnprintf(room, (size_t)length + 1, format, arguments);
    va_end(arguments);
}
