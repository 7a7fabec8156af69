/* A text file of any size and usual encoding, read as UTF-8 one byte at a time. */
#ifndef CLAVIS_MANIFEST_TEXT_STREAM_H
#define CLAVIS_MANIFEST_TEXT_STREAM_H

#include <clavis/clavis.h>
#include <iconv.h>
#include <stdio.h>

enum { TEXT_END = -1, TEXT_FAULT = -2, TEXT_BLOCK = 4096 };

typedef struct {
    size_t line; /* of the next byte, from 1 */

    FILE *file;
    const char *encoding;
    iconv_t converter;
    char raw[TEXT_BLOCK], text[TEXT_BLOCK];
    size_t raw_size, at, size;
    bool after_return;
} text_stream;

/* Reads from the file's start. A byte-order mark wins over `charset`, which is NULL for UTF-8.
 * Fails with "bad_request" for a charset that it does not know. Close it only after success. */
bool text_stream_open(text_stream *in, FILE *file, const char *charset, clavis_error *error);
void text_stream_close(text_stream *in);

/* Every line ends with "\n" alone, or with TEXT_END. TEXT_FAULT comes with an error that names the
 * line: for a NUL, or bytes that are not of the encoding. */
int text_stream_next(text_stream *in, clavis_error *error);

#endif
