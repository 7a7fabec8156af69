#include "decode/resync.h"

#include <libavutil/crc.h>
#include <libavutil/intreadwrite.h>
#include <stdbool.h>
#include <string.h>

enum {
    LONGEST_HEADER = 16,
    ADTS_HEADER = 7,
    ADTS_FRAMES = 6,         /* in a row; a header has no checksum to go by */
    FLAC_MAX_FRAME = 1 << 18 /* more than the streamable subset needs */
};

/* ISO 14496-3, 1.A.2: the first 28 bits never change, and each frame states its length. */
static bool starts_adts(const uint8_t *bytes, size_t size)
{
    if ((AV_RB16(bytes) & 0xfff6) != 0xfff0)
        return false;
    size_t at = 0;
    for (int frames = 0; frames < ADTS_FRAMES; frames++) {
        if (at + ADTS_HEADER > size || AV_RB32(bytes + at) >> 4 != AV_RB32(bytes) >> 4)
            return false;
        const size_t length = AV_RB32(bytes + at + 3) >> 13 & 0x1fff;
        if (length <= ADTS_HEADER)
            return false;
        at += length;
    }
    return true;
}

/* RFC 9639, 9.1: four bytes, a number coded like UTF-8, perhaps a block size and a rate, a CRC. */
static bool is_flac_header(const uint8_t bytes[LONGEST_HEADER])
{
    const int block = bytes[2] >> 4, rate = bytes[2] & 15;
    if ((AV_RB16(bytes) & 0xfffe) != 0xfff8 || !block || rate == 15 || bytes[3] & 1)
        return false;
    size_t length = 5;
    for (int bit = 0x40; bytes[4] & 0x80 && bytes[4] & bit && bit > 1; bit >>= 1)
        length++;
    length += block == 6 ? 1 : block == 7 ? 2 : 0;
    length += rate == 12 ? 1 : rate > 12 ? 2 : 0;
    return av_crc(av_crc_get_table(AV_CRC_8_ATM), 0, bytes, length + 1) == 0;
}

/* A frame ends in its own CRC, just before the next header. `budget` bounds the bytes summed. */
static bool starts_flac_frame(const uint8_t *bytes, size_t size, size_t *budget)
{
    if (!is_flac_header(bytes))
        return false;
    const AVCRC *table = av_crc_get_table(AV_CRC_16_ANSI);
    uint32_t crc = 0;
    for (size_t at = 1; at < FLAC_MAX_FRAME && at + LONGEST_HEADER <= size && *budget; at++) {
        --*budget;
        crc = av_crc(table, crc, bytes + at - 1, 1);
        if (!crc && is_flac_header(bytes + at))
            return true;
    }
    return false;
}

const char *resync_find(const uint8_t *bytes, size_t size, size_t *offset)
{
    size_t budget = (size_t)64 * FLAC_MAX_FRAME;
    for (*offset = 0; *offset + LONGEST_HEADER <= size; ++*offset) {
        const uint8_t *here = bytes + *offset;
        const bool stream_info = !memcmp(here, "fLaC", 4) && (AV_RB32(here + 4) << 1) == 34 << 1;
        if (stream_info || starts_flac_frame(here, size - *offset, &budget))
            return "flac";
        if (starts_adts(here, size - *offset))
            return "aac";
        if (!memcmp(here, "OggS\0\2", 6)) /* a stream's first page */
            return "ogg";
    }
    return NULL;
}
