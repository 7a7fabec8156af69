/* A recording's title, artist and album. They are for showing, and play no part in an analysis. */
#ifndef CLAVIS_DECODE_TAGS_H
#define CLAVIS_DECODE_TAGS_H

#include "decode/audio_info.h"
#include "decode/input.h"

#include <libavformat/avformat.h>

/* Fills the tags that are still empty from the open part, and from the ID3 tags that were skipped
 * at the start of the file. Call it before any packet is read: a chained Ogg file changes them. */
void tags_read(decode_input *file, const AVFormatContext *format, const AVStream *stream,
               audio_tags *tags);

#endif
