/* For each step, a mean of the steps that resemble it. Each head has its share of the channels.
 * Each step also says how much is forgotten across it, so that a change of key can part what comes
 * before from what comes after. Likeness is summed over the pitch classes, so transposing the music
 * changes no weight. */
#ifndef CLAVIS_MODEL_ATTENTION_H
#define CLAVIS_MODEL_ATTENTION_H

#include "model/layers.h"

enum {
    ATTENTION_HEADS = 4,
    ATTENTION_QUERY_CHANNELS = 4,
    /* Of the projection: all heads' queries, then their keys, then their forget gates. */
    ATTENTION_OUTPUTS = 3 * ATTENTION_HEADS * ATTENTION_QUERY_CHANNELS,
    ATTENTION_RADIUS = 64, /* steps */
};

/* `x` has twelve classes and ATTENTION_OUTPUTS channels. `means` has its size, and `scratch` twice
 * that. */
void attention_apply(const dense *projection, sequence x, float *means, float *scratch);

#endif
