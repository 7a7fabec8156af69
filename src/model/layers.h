/* What the networks are made of; tools/train/nets/layers.py is the same for training. A sequence is
 * a run of steps, each with one row of channels, or twelve: one for each pitch class. Layers treat
 * all pitch classes alike, so a transposed input gives the transposed output. */
#ifndef CLAVIS_MODEL_LAYERS_H
#define CLAVIS_MODEL_LAYERS_H

#include "model/weights.h"

enum { LAYER_WIDEST_STEP = 12 * 32 };

typedef struct {
    float *values;
    size_t steps, classes, channels;
} sequence;

/* What a block reads before and after each step. Exactly one of the two is set. */
typedef struct {
    size_t dilation;      /* the steps this far away */
    size_t average_steps; /* exponential moving averages with this time constant */
} block_taps;

/* A residual block that mixes over time, then over channels and pitch classes. */
typedef struct {
    dense over_time, mix;
    block_taps taps;
} block;

void blocks_take(weights *all, size_t classes, size_t channels, const block_taps *taps,
                 size_t count, block *blocks);

/* In place. `scratch` has room for twice the sequence. */
void blocks_apply(const block *blocks, size_t count, sequence x, float *scratch);

/* These set `out`, or add to it. Rows of `in` begin `stride` floats apart, and may overlap. */
void dense_apply(const dense *layer, const float *in, size_t stride, size_t rows, float *out);
void dense_add(const dense *layer, const float *in, size_t stride, size_t rows, float *out);

/* Adds to one step's rows: each pitch class reads all twelve, counted upward from itself. */
void dense_add_circular(const dense *layer, const float *step, float *out);

/* Scales each step to a mean square of one. `out` may be the sequence's own values. */
void rms_norm(sequence x, float *out);

void relu(float *values, size_t count);

/* Logits to probabilities, in place. */
void softmax(float *values, size_t count);

float sigmoid(float logit);

/* A long sequence is worked through in chunks, each read with a margin whose output is dropped.
 */
typedef struct {
    size_t first, end;           /* what is read */
    size_t kept_first, kept_end; /* the part whose output counts */
} chunk;

/* Moves a zeroed `at` to the first chunk, and on; false after the last. No chunk reads more
 * than `length + 2 * margin`. */
bool chunk_next(chunk *at, size_t total, size_t length, size_t margin);

#endif
