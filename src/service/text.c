#include "service/text.h"

#include "base/utf8.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { HEADROOM = 256 };

char *text_extend(text *out, size_t size)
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

void text_add_bytes(text *out, const void *bytes, size_t size)
{
    char *room = text_extend(out, size);
    if (room && size > 0)
        memcpy(room, bytes, size);
}

void text_add(text *out, const char *string)
{
    text_add_bytes(out, string, strlen(string));
}

void text_format(text *out, const char *format, ...)
{
    char brief[HEADROOM];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(brief, sizeof brief, format, arguments);
    va_end(arguments);
    out->failed |= length < 0;
    if ((size_t)length < sizeof brief) {
        text_add_bytes(out, brief, (size_t)length);
        return;
    }
    char *room = text_extend(out, (size_t)length);
    if (!room)
        return;
    va_start(arguments, format);
    vsnprintf(room, (size_t)length + 1, format, arguments);
    va_end(arguments);
}

static bool is_plain(unsigned char byte)
{
    return byte >= ' ' && byte < 0x7f && byte != '"' && byte != '\\';
}

void text_add_quoted(text *out, const char *string)
{
    if (!string) {
        text_add(out, "null");
        return;
    }
    text_add(out, "\"");
    for (const char *end = string + strlen(string); string < end;) {
        unsigned char byte = (unsigned char)*string;
        size_t run = 0;
        while (is_plain((unsigned char)string[run]))
            run++;
        uint32_t code_point = 0;
        if (run == 0 && byte >= 0x80)
            run = utf8_decode(string, (size_t)(end - string), &code_point);
        if (code_point >= 0x80 && code_point < 0xa0) /* controls, which a terminal would obey */
            text_format(out, "\\u%04x", code_point);
        else if (run > 0)
            text_add_bytes(out, string, run);
        else if (byte == '"' || byte == '\\')
            text_format(out, "\\%c", byte);
        else /* a control character, or a stray byte, which is read as Latin-1 */
            text_format(out, "\\u%04x", byte);
        string += run > 0 ? run : 1;
    }
    text_add(out, "\"");
}

void text_add_member(text *out, const char *name, const char *value)
{
    text_add(out, ",\"");
    text_add(out, name);
    text_add(out, "\":");
    text_add_quoted(out, value);
}

void text_hex(char *digits, const unsigned char *bytes, size_t size)
{
    static const char alphabet[] = "0123456789abcdef";
    for (size_t at = 0; at < size; at++) {
        digits[2 * at] = alphabet[bytes[at] >> 4];
        digits[2 * at + 1] = alphabet[bytes[at] & 15];
    }
    digits[2 * size] = '\0';
}
