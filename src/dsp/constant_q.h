/* The constant-Q transform of Brown (1991), computed with the sparse spectral kernels of Brown and
 * Puckette (1992). Frame n is centred on n * constant_q_hop_seconds(). */
#ifndef CLAVIS_DSP_CONSTANT_Q_H
#define CLAVIS_DSP_CONSTANT_Q_H

#include "dsp/framer.h"

typedef struct {
    double sample_rate;
    double lowest_hz; /* the centre of bin 0 */
    size_t bins, bins_per_octave;
    double hop;       /* as a share of the frame, which is the power of two that holds bin 0 */
    double threshold; /* kernel values below it are dropped; the highest is 0.54 */
} constant_q_plan;

typedef struct constant_q constant_q;

/* `handler` gets each frame's magnitudes; a sinusoid of amplitude 1 gives 0.27 in its bin. NULL
 * when memory runs out. */
constant_q *constant_q_new(const constant_q_plan *plan, frame_handler handler, void *context);
void constant_q_free(constant_q *transform);

double constant_q_hop_seconds(const constant_q *transform);

/* False when memory runs out, or when the handler says so. */
bool constant_q_feed(constant_q *transform, const float *samples, size_t count);
bool constant_q_finish(constant_q *transform);

#endif
