/* DTS and AC-3 stored as stereo PCM, as on DTS CDs and in S/PDIF captures. A lossless codec keeps
 * such a stream whole, and played as samples it is loud noise. */
#ifndef CLAVIS_DECODE_BITSTREAM_H
#define CLAVIS_DECODE_BITSTREAM_H

#include "decode/mono.h"

#include <libavcodec/codec_id.h>

typedef struct bitstream bitstream;

/* Keeps its arguments. NULL without memory. */
bitstream *bitstream_new(mono *out, child_report *report);
void bitstream_free(bitstream *inner);

/* As mono_add, but once the frames prove to carry a bitstream, adds what that decodes to. */
bool bitstream_add(bitstream *inner, const AVFrame *frame, double silent_seconds,
                   clavis_error *error);
bool bitstream_finish(bitstream *inner, clavis_error *error);

/* The codec that was found, or AV_CODEC_ID_NONE. */
enum AVCodecID bitstream_codec(const bitstream *inner);

#endif
