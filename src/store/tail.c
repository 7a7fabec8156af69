#include "store/tail.h"

#include "base/error.h"

#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

enum { LEVEL = 6 };

char *tail_of(const char *object)
{
    char *tail = strdup(object);
    if (tail)
        tail[0] = ',';
    return tail;
}

void *tail_deflate(const char *object, store_result *packed)
{
    const size_t size = strlen(object), room = libdeflate_deflate_compress_bound(NULL, size);
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(LEVEL);
    char *tail = tail_of(object);
    void *bytes = compressor && tail ? malloc(room) : NULL;
    if (bytes)
        *packed =
            (store_result){bytes, libdeflate_deflate_compress(compressor, tail, size, bytes, room),
                           size, libdeflate_crc32(0, tail, size)};
    libdeflate_free_compressor(compressor);
    free(tail);
    return bytes;
}

bool store_inflate(const store_result *result, char *tail, clavis_error *error)
{
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    if (!decompressor)
        return fail_out_of_memory(error);
    const enum libdeflate_result outcome = libdeflate_deflate_decompress(
        decompressor, result->deflated, result->deflated_size, tail, result->size, NULL);
    libdeflate_free_decompressor(decompressor);
    return (outcome == LIBDEFLATE_SUCCESS &&
            libdeflate_crc32(0, tail, result->size) == result->crc32) ||
           fail(error, "internal_error", "A stored result is damaged.");
}
