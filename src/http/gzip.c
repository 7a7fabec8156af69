#include "http/gzip.h"

#include <fcntl.h>
#include <libdeflate.h>
#include <unistd.h>
#include <zlib.h>

enum { LEVEL = 3 };

static ssize_t write_packed(void *packed, const char *bytes, size_t size)
{
    return (ssize_t)gzfwrite(bytes, 1, size, packed);
}

static int close_packed(void *packed)
{
    return gzclose(packed) == Z_OK ? 0 : EOF;
}

FILE *gzip_open(int file)
{
    int copy = fcntl(file, F_DUPFD_CLOEXEC, 0);
    gzFile packed = gzdopen(copy, (char[]){'w', '0' + LEVEL, 0});
    FILE *out =
        packed ? fopencookie(packed, "w",
                             (cookie_io_functions_t){.write = write_packed, .close = close_packed})
               : NULL;
    if (packed && !out)
        gzclose(packed);
    else if (!packed && copy >= 0)
        close(copy);
    return out;
}

strbuf gzip_compress(const strbuf *plain)
{
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(LEVEL);
    strbuf out = {.failed = !compressor};
    if (compressor && strbuf_extend(&out, libdeflate_gzip_compress_bound(compressor, plain->size)))
        out.size =
            libdeflate_gzip_compress(compressor, plain->bytes, plain->size, out.bytes, out.size);
    libdeflate_free_compressor(compressor);
    return out;
}

static void add_little_endian(strbuf *out, size_t value, size_t size)
{
    for (size_t at = 0; at < size; at++)
        strbuf_add_bytes(out, &(unsigned char){(unsigned char)(value >> 8 * at)}, 1);
}

/* The head is a stored block (RFC 1951, 3.2.4), which ends on a byte boundary. So the fragment's
 * blocks can follow as they are: none of them refers to anything before the fragment. */
strbuf gzip_join(const strbuf *head, const store_result *fragment)
{
    static const unsigned char header[10] = {0x1f, 0x8b, Z_DEFLATED, [9] = 0xff};
    strbuf out = {.failed = head->failed || head->size > UINT16_MAX};
    strbuf_add_bytes(&out, header, sizeof header);
    add_little_endian(&out, 0, 1); /* stored, and not the last block */
    add_little_endian(&out, head->size, 2);
    add_little_endian(&out, ~head->size, 2);
    strbuf_add_bytes(&out, head->bytes, head->size);
    strbuf_add_bytes(&out, fragment->deflated, fragment->deflated_size);
    uLong crc = libdeflate_crc32(0, head->bytes, head->size);
    add_little_endian(&out, crc32_combine(crc, fragment->crc32, (z_off_t)fragment->size), 4);
    add_little_endian(&out, head->size + fragment->size, 4);
    return out;
}
