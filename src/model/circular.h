/* A dense layer in which each pitch class reads all twelve, counted upward from itself. That is a
 * circular convolution, which takes a sixth of the work between Fourier transforms. */
#ifndef CLAVIS_MODEL_CIRCULAR_H
#define CLAVIS_MODEL_CIRCULAR_H

#include "model/layers.h"

enum { CIRCULAR_MAX_STEPS = 12 };

/* The next layer, with its matrix transformed. */
dense circular_take(weights *all, size_t channels);

/* Adds the layer's output for `in` to `out`, which has the same shape; at most
 * CIRCULAR_MAX_STEPS at a time. */
void circular_add(const dense *layer, sequence in, float *out);

#endif
