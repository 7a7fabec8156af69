/* Why audio in a known format cannot be decoded. Each function that takes an `error` fills it and
 * returns false, unless it says otherwise. */
#ifndef CLAVIS_DECODE_REFUSAL_H
#define CLAVIS_DECODE_REFUSAL_H

#include "decode/errors.h"
#include "decode/input.h"

#include <libavformat/avformat.h>

/* For FFmpeg's error `code`, which is the recording's fault unless memory ran out. `what` begins
 * the detail. */
bool fail_for_ffmpeg(int code, const char *what, const decode_limits *limits, clavis_error *error);

/* For a stream without a decoder. */
bool fail_for_codec(const AVCodecParameters *stated, clavis_error *error);

/* For a stream of which nothing was decoded. `code` is the decoder's last error, or 0. */
bool fail_for_no_frames(const AVCodecParameters *stated, int code, const decode_limits *limits,
                        clavis_error *error);

/* Whether the container says so. MP4's common encryption may show only in the packets. */
bool is_encrypted(decode_input *file, const AVFormatContext *format, const AVStream *stream);
bool fail_for_encryption(clavis_error *error);

/* Replaces `error` if the part is an MP4 file that ends before its index or its audio, which
 * FFmpeg reports in many ways, by where the cut falls. */
void explain_cut_mp4(decode_input *file, clavis_error *error);

#endif
