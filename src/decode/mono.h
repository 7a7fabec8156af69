/* Turns decoded frames of any format into mono at CLAVIS_SAMPLE_RATE, and sends that to the parent.
 * It lasts as long as the child does. */
#ifndef CLAVIS_DECODE_MONO_H
#define CLAVIS_DECODE_MONO_H

#include "decode/input.h"
#include "decode/messages.h"

#include <libavutil/frame.h>

typedef struct mono mono;

/* Keeps its arguments, and notes the format and its changes in `report`. NULL without memory. */
mono *mono_new(const decode_input *file, const decode_limits *limits, child_report *report);

/* Whether a format is within the limits. */
bool mono_accepts(const decode_limits *limits, int channels, int sample_rate, clavis_error *error);

/* Adds silence, then the frame. */
bool mono_add(mono *out, const AVFrame *frame, double silent_seconds, clavis_error *error);
/* After the first frame. */
bool mono_add_silence(mono *out, double seconds, clavis_error *error);
bool mono_finish(mono *out, clavis_error *error);

double mono_seconds(const mono *out);

#endif
