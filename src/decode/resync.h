/* Finds where audio begins behind junk, for the formats whose demuxers do not look for it. */
#ifndef CLAVIS_DECODE_RESYNC_H
#define CLAVIS_DECODE_RESYNC_H

#include <stddef.h>
#include <stdint.h>

/* The name of the demuxer for the first FLAC, ADTS or Ogg stream in `bytes`, or NULL. */
const char *resync_find(const uint8_t *bytes, size_t size, size_t *offset);

#endif
