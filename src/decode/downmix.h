/* Adds up the channels of a decoded frame. */
#ifndef CLAVIS_DECODE_DOWNMIX_H
#define CLAVIS_DECODE_DOWNMIX_H

#include <libavutil/frame.h>
#include <stdbool.h>

/* Starts zeroed. A plain sum would cancel a pair of channels wired in opposite phase, so their
 * recent sum and difference are compared. */
typedef struct {
    double sum_energy, difference_energy;
    bool inverted;
} downmix;

/* Samples `first` to `first + count` of `frame`, as finite floats. */
void downmix_frame(downmix *state, const AVFrame *frame, size_t first, size_t count, float *out);

#endif
