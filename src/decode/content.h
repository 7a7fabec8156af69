/* Names what people send in place of a recording. */
#ifndef CLAVIS_DECODE_CONTENT_H
#define CLAVIS_DECODE_CONTENT_H

#include <stddef.h>
#include <stdint.h>

/* What a file that begins with `bytes` is, and what to do about it, to follow "The content is ".
 * NULL if it is nothing known. */
const char *content_describe(const uint8_t *bytes, size_t size);

#endif
