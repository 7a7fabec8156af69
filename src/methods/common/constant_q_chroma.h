/* Chroma at three bins a semitone from a constant-Q transform, as the state of a method. The two
 * papers that use one choose their own range, hop and kernels. */
#ifndef CLAVIS_METHODS_COMMON_CONSTANT_Q_CHROMA_H
#define CLAVIS_METHODS_COMMON_CONSTANT_Q_CHROMA_H

#include "dsp/constant_q.h"
#include "methods/common/fine_chroma.h"

typedef struct {
    constant_q *transform;
    int lowest_pitch, end_pitch; /* MIDI; the second is left out */
    fine_chroma chroma;
} constant_q_chroma;

/* `hop` and `threshold` are those of constant_q_plan. NULL or false when memory runs out. */
constant_q_chroma *constant_q_chroma_new(int lowest_pitch, int end_pitch, double hop,
                                         double threshold);
bool constant_q_chroma_feed(void *state, const float *samples, size_t count);
void constant_q_chroma_free(void *state);

#endif
