#include "dsp/fft.h"

#include "dsp/kernels.h"

#include <libavutil/mem.h>
#include <libavutil/tx.h>
#include <math.h>
#include <stdlib.h>

/* FFmpeg's complex transform of half the size does the work. Its real transform would save the
 * unpacking below, but in FFmpeg 5.1 that step is scalar and costs more than the transform. */
struct fft {
    AVTXContext *context;
    av_tx_fn transform;
    size_t half;
    float *input, *packed, *output, *cosines, *sines;
};

fft *fft_new(size_t size)
{
    fft *plan = calloc(1, sizeof *plan);
    if (!plan)
        return NULL;
    const float scale = 1;
    const size_t stride = size + 16; /* keeps each part aligned, with room for the last bin */
    plan->half = size / 2;
    plan->input = av_calloc(4 * stride, sizeof(float));
    if (!plan->input || av_tx_init(&plan->context, &plan->transform, AV_TX_FLOAT_FFT, 0,
                                   (int)plan->half, &scale, 0) < 0) {
        fft_free(plan);
        return NULL;
    }
    plan->packed = plan->input + stride;
    plan->output = plan->packed + stride;
    plan->cosines = plan->output + stride;
    plan->sines = plan->cosines + stride / 2;
    for (size_t bin = 0; bin <= plan->half; bin++) {
        double angle = M_PI * (double)bin / (double)plan->half;
        plan->cosines[bin] = (float)cos(angle);
        plan->sines[bin] = (float)sin(angle);
    }
    return plan;
}

void fft_free(fft *plan)
{
    if (!plan)
        return;
    av_tx_uninit(&plan->context);
    av_free(plan->input);
    free(plan);
}

float *fft_input(fft *plan)
{
    return plan->input;
}

/* Transforms even and odd samples as one complex signal, and repeats bin 0 after the last. */
static void transform_packed(fft *plan)
{
    plan->transform(plan->context, plan->packed, plan->input, sizeof(AVComplexFloat));
    plan->packed[2 * plan->half] = plan->packed[0];
    plan->packed[2 * plan->half + 1] = plan->packed[1];
}

const float *fft_spectrum(fft *plan)
{
    transform_packed(plan);
    kernels_best()->unpack_spectrum(plan->packed, plan->cosines, plan->sines, plan->half,
                                    plan->output);
    return plan->output;
}

const float *fft_power(fft *plan)
{
    transform_packed(plan);
    kernels_best()->unpack_power(plan->packed, plan->cosines, plan->sines, plan->half,
                                 plan->output);
    return plan->output;
}

void fft_hann_window(float *window, size_t size)
{
    for (size_t i = 0; i < size; i++)
        window[i] = 0.5F - 0.5F * cosf(2 * (float)M_PI * (float)i / (float)size);
}
