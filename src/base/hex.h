/* Bytes as hexadecimal text. */
#ifndef CLAVIS_BASE_HEX_H
#define CLAVIS_BASE_HEX_H

#include <stddef.h>

/* Writes `size` bytes as 2 * size lower-case hexadecimal digits and a NUL. */
void hex_encode(char *digits, const unsigned char *bytes, size_t size);

#endif
