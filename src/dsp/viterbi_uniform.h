/* Viterbi with a uniform transition penalty, the same for any change of label, which takes linear
 * time in the labels. */
#ifndef CLAVIS_DSP_VITERBI_UNIFORM_H
#define CLAVIS_DSP_VITERBI_UNIFORM_H

#include <stddef.h>
#include <stdint.h>

enum { VITERBI_MAX_LABELS = 64 };

/* Fills each label's score for one span, and returns the penalty of a change at the span's start.
 */
typedef float (*span_scorer)(const void *context, size_t span, float *scores);

/* The best label for each span; the caller frees them. NULL when memory runs out. */
uint8_t *viterbi_uniform(size_t spans, size_t labels, span_scorer score, const void *context);

#endif
