#include "model/layers.h"

#include "dsp/kernels.h"

#include <math.h>
#include <string.h>

void blocks_take(weights *all, size_t classes, size_t channels, const block_taps *taps,
                 size_t count, block *blocks)
{
    for (size_t i = 0; i < count; i++) {
        blocks[i].over_time = weights_take(all, 3 * channels, channels);
        blocks[i].mix = weights_take(all, classes * channels, channels);
        blocks[i].taps = taps[i];
    }
}

static void set_bias(const dense *layer, size_t rows, float *restrict out)
{
    for (size_t row = 0; row < rows; row++)
        for (size_t i = 0; i < layer->outputs; i += KERNEL_COLUMNS, out += KERNEL_COLUMNS)
            memcpy(out, layer->bias + i, KERNEL_COLUMNS * sizeof *out);
}

void dense_add(const dense *layer, const float *in, size_t stride, size_t rows, float *restrict out)
{
    const float *restrict bias = layer->bias;
    const size_t outputs = layer->outputs;
    for (size_t row = 0; row < rows; row++)
        for (size_t i = 0; i < outputs; i++)
            out[row * outputs + i] += bias[i];
    kernels_best()->multiply_add(in, stride, layer->matrix, rows, layer->inputs, outputs, out);
}

void dense_apply(const dense *layer, const float *in, size_t stride, size_t rows, float *out)
{
    set_bias(layer, rows, out);
    kernels_best()->multiply_add(in, stride, layer->matrix, rows, layer->inputs, layer->outputs,
                                 out);
}

void dense_add_circular(const dense *layer, const float *step, float *out)
{
    float twice[2 * LAYER_WIDEST_STEP];
    memcpy(twice, step, layer->inputs * sizeof *step);
    memcpy(twice + layer->inputs, step, layer->inputs * sizeof *step);
    dense_add(layer, twice, layer->inputs / 12, 12, out);
}

void rms_norm(sequence x, float *out)
{
    const kernels *kernel = kernels_best();
    const size_t width = x.classes * x.channels;
    for (size_t step = 0; step < x.steps; step++, out += width) {
        const float *in = x.values + step * width;
        float scale = 1 / sqrtf(kernel->dot(in, in, width) / (float)width + 1e-3F);
#pragma omp simd
        for (size_t i = 0; i < width; i++)
            out[i] = in[i] * scale;
    }
}

void relu(float *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = values[i] > 0 ? values[i] : 0;
}

/* Adds what `steps` steps contribute as the past (tap 0), the present (1) or the future (2). */
static void add_tap(const block *layer, sequence x, size_t tap, const float *in, size_t steps,
                    float *out)
{
    const float *matrix = layer->over_time.matrix + tap * x.channels * x.channels;
    kernels_best()->multiply_add(in, x.channels, matrix, steps * x.classes, x.channels, x.channels,
                                 out);
}

static void add_moving_averages(const block *layer, sequence normalised, size_t tap, float *hidden)
{
    const size_t width = normalised.classes * normalised.channels;
    const float kept = 1 - 1 / (float)layer->taps.average_steps;
    float mean[LAYER_WIDEST_STEP] = {0}, weight = 0;
    for (size_t n = 0; n < normalised.steps; n++) {
        size_t at = (tap == 0 ? n : normalised.steps - 1 - n) * width;
        weight = kept * weight + 1;
        const float share = 1 / weight;
        for (size_t i = 0; i < width; i++)
            mean[i] += share * (normalised.values[at + i] - mean[i]);
        add_tap(layer, normalised, tap, mean, 1, hidden + at);
    }
}

static void block_apply(const block *layer, sequence x, float *scratch)
{
    const size_t width = x.classes * x.channels;
    sequence normalised = {scratch, x.steps, x.classes, x.channels};
    float *hidden = scratch + x.steps * width;
    rms_norm(x, normalised.values);
    set_bias(&layer->over_time, x.steps * x.classes, hidden);
    add_tap(layer, x, 1, normalised.values, x.steps, hidden);
    if (layer->taps.average_steps) {
        add_moving_averages(layer, normalised, 0, hidden);
        add_moving_averages(layer, normalised, 2, hidden);
    } else if (layer->taps.dilation < x.steps) {
        const size_t dilation = layer->taps.dilation;
        add_tap(layer, x, 0, normalised.values, x.steps - dilation, hidden + dilation * width);
        add_tap(layer, x, 2, normalised.values + dilation * width, x.steps - dilation, hidden);
    }
    relu(hidden, x.steps * width);
    if (x.classes == 1)
        dense_add(&layer->mix, hidden, width, x.steps, x.values);
    else
        for (size_t step = 0; step < x.steps; step++)
            dense_add_circular(&layer->mix, hidden + step * width, x.values + step * width);
}

void blocks_apply(const block *blocks, size_t count, sequence x, float *scratch)
{
    for (size_t i = 0; i < count; i++)
        block_apply(blocks + i, x, scratch);
}

void softmax(float *values, size_t count)
{
    float highest = values[0], sum = 0;
    for (size_t i = 1; i < count; i++)
        highest = values[i] > highest ? values[i] : highest;
    for (size_t i = 0; i < count; i++)
        sum += values[i] = expf(values[i] - highest);
    for (size_t i = 0; i < count; i++)
        values[i] /= sum;
}

float sigmoid(float logit)
{
    return 1 / (1 + expf(-logit));
}

bool chunk_next(chunk *at, size_t total, size_t length, size_t margin)
{
    at->kept_first = at->kept_end;
    at->first = at->kept_first > margin ? at->kept_first - margin : 0;
    bool last = at->first + length + 2 * margin >= total;
    at->end = last ? total : at->kept_first + length + margin;
    at->kept_end = last ? total : at->kept_first + length;
    return at->kept_first < total;
}
