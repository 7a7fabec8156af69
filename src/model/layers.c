#include "model/layers.h"

#include <math.h>

void dense_set_bias(const dense *layer, size_t rows, float *out)
{
    for (size_t row = 0; row < rows; row++)
        copy_channels(out + row * layer->outputs, layer->bias, layer->outputs);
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
    dense_set_bias(layer, rows, out);
    kernels_best()->multiply_add(in, stride, layer->matrix, rows, layer->inputs, layer->outputs,
                                 out);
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

float mean_of(const float *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return (float)(sum / (double)count);
}

float log_odds(float probability)
{
    const float doubt = 0.01F;
    return logf((probability + doubt) / (1 - probability + doubt));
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
