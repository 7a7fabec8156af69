#include "base/json_text.h"

#include "base/utf8.h"

#include <string.h>

static bool is_plain(unsigned char byte)
{
    return byte >= ' ' && byte < 0x7f && byte != '"' && byte != '\\';
}

void json_text_add_string(strbuf *out, const char *string)
{
    if (!string) {
        strbuf_add(out, "null");
        return;
    }
    strbuf_add(out, "\"");
    for (const char *end = string + strlen(string); string < end;) {
        unsigned char byte = (unsigned char)*string;
        size_t run = 0;
        while (is_plain((unsigned char)string[run]))
            run++;
        uint32_t code_point = 0;
        if (run == 0 && byte >= 0x80)
            run = utf8_decode(string, (size_t)(end - string), &code_point);
        if (code_point >= 0x80 && code_point < 0xa0) /* controls, which a terminal would obey */
            strbuf_format(out, "\\u%04x", code_point);
        else if (run > 0)
            strbuf_add_bytes(out, string, run);
        else if (byte == '"' || byte == '\\')
            strbuf_format(out, "\\%c", byte);
        else /* a control character, or a stray byte, which is read as Latin-1 */
            strbuf_format(out, "\\u%04x", byte);
        string += run > 0 ? run : 1;
    }
    strbuf_add(out, "\"");
}

void json_text_add_member(strbuf *out, const char *name, const char *value)
{
    strbuf_add(out, ",\"");
    strbuf_add(out, name);
    strbuf_add(out, "\":");
    json_text_add_string(out, value);
}
