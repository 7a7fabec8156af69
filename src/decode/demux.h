/* The child's input as FFmpeg reads it: found by its content alone, with no way to other files. */
#ifndef CLAVIS_DECODE_DEMUX_H
#define CLAVIS_DECODE_DEMUX_H

#include "decode/errors.h"

#include <libavformat/avformat.h>

/* Starts with only `size` set. */
typedef struct {
    int64_t size;
    int64_t first, end; /* of the part that is open; the file is mostly one part */
    int64_t position;
    double cut_share; /* what is left of a WAV or AIFF file that was cut short, or 0 */
    int read_error;   /* the errno of a read that failed; whatever came of the part is then void */
} demux_input;

AVFormatContext *demux_open(demux_input *file, const decode_limits *limits, clavis_error *error);
void demux_close(AVFormatContext *format);

/* Moves on to what follows the part that was open; false if nothing does. */
bool demux_next_part(demux_input *file);

/* Fills `error` and returns false for FFmpeg's error `code`, which is the recording's fault unless
 * memory ran out. `what` begins the detail. */
bool demux_fail(int code, const char *what, const decode_limits *limits, clavis_error *error);

#endif
