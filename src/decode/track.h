/* Chooses an audio stream and decodes it to its end, past damage, with the clock kept right. */
#ifndef CLAVIS_DECODE_TRACK_H
#define CLAVIS_DECODE_TRACK_H

#include "decode/child.h"
#include "decode/mono.h"

/* Adds to `report`. False if no audio could be decoded, or a limit was reached. */
bool track_decode(AVFormatContext *format, const source *file, const child_order *order, mono *out,
                  child_report *report, clavis_error *error);

#endif
