/* The input is a Content-Type, a newline and a body. However the body is cut into blocks, the
 * reader must find the same parts and come to the same verdict. */
#include "base/json_text.h"
#include "base/strbuf.h"
#include "http/multipart.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static bool begin(void *events, const char *name, const char *file_name, clavis_error *error)
{
    (void)error;
    json_text_add_member(events, "name", name);
    json_text_add_member(events, "file", file_name);
    return true;
}

static bool content(void *events, const char *bytes, size_t size, clavis_error *error)
{
    (void)error;
    strbuf_add_bytes(events, bytes, size);
    return true;
}

static bool end(void *events, clavis_error *error)
{
    return content(events, "|", 1, error);
}

static strbuf read_form(const char *type, const char *body, size_t size, size_t block_size)
{
    static const multipart_handler handler = {begin, content, end};
    strbuf events = {0};
    clavis_error error;
    multipart *reader = multipart_new(type, &handler, &events, &error);
    bool valid = reader;
    for (size_t at = 0; valid && at < size; at += block_size)
        valid = multipart_feed(reader, body + at, size - at < block_size ? size - at : block_size,
                               &error);
    strbuf_add(&events, valid && multipart_finish(reader, &error) ? "whole" : error.detail);
    free(reader);
    return events;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *input = (const char *)data;
    const char *newline = size > 0 ? memchr(input, '\n', size) : NULL;
    if (!newline)
        return 0;
    char *type = strndup(input, (size_t)(newline - input));
    size_t body_size = size - (size_t)(newline + 1 - input);
    strbuf whole = read_form(type, newline + 1, body_size, size);
    strbuf pieces = read_form(type, newline + 1, body_size, 1 + size % 11);
    if (whole.size != pieces.size || memcmp(whole.bytes, pieces.bytes, whole.size) != 0)
        abort();
    free(whole.bytes);
    free(pieces.bytes);
    free(type);
    return 0;
}
