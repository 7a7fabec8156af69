#include "model/blocks.h"

#include "model/attention.h"
#include "model/circular.h"

enum { PAST, PRESENT, FUTURE, TAPS };
enum { ITSELF, ATTENDED, ATTENTION_TAPS };

void blocks_take(weights *all, size_t classes, size_t channels, const block_taps *taps,
                 size_t count, block *blocks)
{
    for (size_t i = 0; i < count; i++) {
        const size_t inputs =
            channels * (taps[i].attention ? (size_t)ATTENTION_TAPS : (size_t)TAPS);
        blocks[i] = (block){.over_time = weights_take(all, inputs, channels), .taps = taps[i]};
        blocks[i].mix =
            classes == 1 ? weights_take(all, channels, channels) : circular_take(all, channels);
        if (taps[i].attention)
            blocks[i].projection = weights_take(all, channels, ATTENTION_OUTPUTS);
    }
}

/* Adds what `steps` steps contribute through one tap. */
static void add_tap(const block *layer, sequence x, size_t tap, const float *in, size_t steps,
                    float *out)
{
    const float *matrix = layer->over_time.matrix + tap * x.channels * x.channels;
    kernels_best()->multiply_add(in, x.channels, matrix, steps * x.classes, x.channels, x.channels,
                                 out);
}

static void add_moving_average(const block *layer, sequence normed, size_t tap, float *hidden)
{
    const size_t width = normed.classes * normed.channels;
    const float kept = 1 - 1 / (float)layer->taps.average_steps;
    float mean[12 * LAYER_MAX_CHANNELS] = {0}, weight = 0;
    for (size_t n = 0; n < normed.steps; n++) {
        const size_t at = (tap == PAST ? n : normed.steps - 1 - n) * width;
        weight = kept * weight + 1;
        const float share = 1 / weight;
        for (size_t i = 0; i < width; i++)
            mean[i] += share * (normed.values[at + i] - mean[i]);
        add_tap(layer, normed, tap, mean, 1, hidden + at);
    }
}

/* `hidden` is followed by twice its size of scratch. */
static void mix_attended(const block *layer, sequence normed, float *hidden)
{
    const size_t size = normed.steps * normed.classes * normed.channels;
    float *attended = hidden + 2 * size;
    attention_apply(&layer->projection, normed, attended, hidden);
    dense_set_bias(&layer->over_time, normed.steps * normed.classes, hidden);
    add_tap(layer, normed, ITSELF, normed.values, normed.steps, hidden);
    add_tap(layer, normed, ATTENDED, attended, normed.steps, hidden);
}

static void mix_neighbours(const block *layer, sequence normed, float *hidden)
{
    const size_t width = normed.classes * normed.channels, steps = normed.steps;
    const size_t dilation = layer->taps.dilation;
    dense_set_bias(&layer->over_time, steps * normed.classes, hidden);
    add_tap(layer, normed, PRESENT, normed.values, steps, hidden);
    if (layer->taps.average_steps) {
        add_moving_average(layer, normed, PAST, hidden);
        add_moving_average(layer, normed, FUTURE, hidden);
    } else if (dilation < steps) {
        add_tap(layer, normed, PAST, normed.values, steps - dilation, hidden + dilation * width);
        add_tap(layer, normed, FUTURE, normed.values + dilation * width, steps - dilation, hidden);
    }
}

static void block_apply(const block *layer, sequence x, float *scratch)
{
    const size_t width = x.classes * x.channels;
    sequence normed = {scratch, x.steps, x.classes, x.channels}, hidden = normed;
    hidden.values += x.steps * width;
    rms_norm(x, normed.values);
    (layer->taps.attention ? mix_attended : mix_neighbours)(layer, normed, hidden.values);
    relu(hidden.values, x.steps * width);
    if (x.classes == 1)
        dense_add(&layer->mix, hidden.values, width, x.steps, x.values);
    else
        circular_add(&layer->mix, hidden, x.values);
}

void blocks_apply(const block *blocks, size_t count, sequence x, float *scratch)
{
    for (size_t i = 0; i < count; i++)
        block_apply(blocks + i, x, scratch);
}
