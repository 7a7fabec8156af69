#include "base/hex.h"

void hex_encode(char *digits, const unsigned char *bytes, size_t size)
{
    static const char alphabet[] = "0123456789abcdef";
    for (size_t at = 0; at < size; at++) {
        digits[2 * at] = alphabet[bytes[at] >> 4];
        digits[2 * at + 1] = alphabet[bytes[at] & 15];
    }
    digits[2 * size] = '\0';
}
