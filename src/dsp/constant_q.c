#include "dsp/constant_q.h"

#include "base/array.h"
#include "dsp/decimator.h"
#include "dsp/fft.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A kernel is a run of quads. Each holds the weights of two FFT bins, repeated so that they line up
 * with the bins' real and imaginary parts. */
typedef float quad __attribute__((vector_size(16), aligned(4), may_alias));

typedef struct {
    size_t first_bin, quads;
} kernel;

struct constant_q {
    size_t size, bins;
    double hop_seconds;
    decimator *frames;
    fft *spectrum;
    kernel *kernels;
    array weights; /* the quads of all kernels, in order */
    float *magnitudes;
    frame_handler handler;
    void *context;
};

static double sinc(double x)
{
    return fabs(x) < 1e-9 ? 1 : sin(M_PI * x) / (M_PI * x);
}

/* The transform of a centred Hamming window of area 0.54, `cycles` per window off its centre. */
static double hamming_response(double cycles)
{
    return 0.54 * sinc(cycles) + 0.23 * (sinc(cycles - 1) + sinc(cycles + 1));
}

/* Windows are centred in the frame, which makes their spectra real, with alternating signs. */
static bool add_kernel(constant_q *self, kernel *run, double centre_bin, double q, double threshold)
{
    const double cycles_per_bin = q / centre_bin;
    /* The side lobes stay under 0.04 / cycles, and under 0.004 altogether. */
    const double radius = (threshold > 0.004 ? 2 : 0.04 / threshold) / cycles_per_bin;
    size_t first = (size_t)fmax(0, ceil(centre_bin - radius));
    size_t last = (size_t)fmin((double)self->size / 2 - 1, centre_bin + radius);
    *run = (kernel){first, (last - first) / 2 + 1};
    for (size_t bin = first; bin <= last; bin += 2) {
        float *weights = array_push(&self->weights);
        if (!weights)
            return false;
        for (size_t i = 0; i < 2; i++) {
            double value = hamming_response(((double)(bin + i) - centre_bin) * cycles_per_bin);
            double sign = (bin + i) % 2 ? -1 : 1;
            if (fabs(value) >= threshold)
                weights[2 * i] = weights[2 * i + 1] = (float)(sign * value / (double)self->size);
        }
    }
    return true;
}

static bool transform_frame(void *context, const float *frame)
{
    constant_q *self = context;
    memcpy(fft_input(self->spectrum), frame, self->size * sizeof *frame);
    const float *spectrum = fft_spectrum(self->spectrum);
    const quad *weights = self->weights.items;
    for (size_t bin = 0; bin < self->bins; bin++) {
        const kernel run = self->kernels[bin];
        const quad *values = (const quad *)(spectrum + 2 * run.first_bin);
        quad sum = {0};
        for (size_t i = 0; i < run.quads; i++)
            sum += values[i] * weights[i];
        weights += run.quads;
        float real = sum[0] + sum[2], imaginary = sum[1] + sum[3];
        self->magnitudes[bin] = sqrtf(real * real + imaginary * imaginary);
    }
    return self->handler(self->context, self->magnitudes);
}

static double bin_hz(const constant_q_plan *plan, size_t bin)
{
    return plan->lowest_hz * exp2((double)bin / (double)plan->bins_per_octave);
}

constant_q *constant_q_new(const constant_q_plan *plan, frame_handler handler, void *context)
{
    constant_q *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    const double q = 1 / (exp2(1 / (double)plan->bins_per_octave) - 1);
    int factor = 1;
    while (bin_hz(plan, plan->bins) < DECIMATOR_BAND * plan->sample_rate / (2 * factor))
        factor *= 2;
    const double rate = plan->sample_rate / factor;
    const size_t size = (size_t)exp2(ceil(log2(q * rate / plan->lowest_hz)));
    const size_t hop = (size_t)fmax(1, round(plan->hop * (double)size));
    *self = (constant_q){
        .size = size,
        .bins = plan->bins,
        .hop_seconds = (double)hop / rate,
        .frames = decimator_new(factor, size, hop, transform_frame, self),
        .spectrum = fft_new(size),
        .kernels = calloc(plan->bins, sizeof(kernel)),
        .weights = {.item_size = sizeof(quad)},
        .magnitudes = calloc(plan->bins, sizeof(float)),
        .handler = handler,
        .context = context,
    };
    bool ready = self->frames && self->spectrum && self->kernels && self->magnitudes;
    for (size_t bin = 0; ready && bin < plan->bins; bin++)
        ready = add_kernel(self, &self->kernels[bin], bin_hz(plan, bin) / rate * (double)size, q,
                           plan->threshold);
    if (!ready) {
        constant_q_free(self);
        return NULL;
    }
    return self;
}

void constant_q_free(constant_q *transform)
{
    if (!transform)
        return;
    decimator_free(transform->frames);
    fft_free(transform->spectrum);
    free(transform->kernels);
    free(transform->weights.items);
    free(transform->magnitudes);
    free(transform);
}

double constant_q_hop_seconds(const constant_q *transform)
{
    return transform->hop_seconds;
}

bool constant_q_feed(constant_q *transform, const float *samples, size_t count)
{
    return decimator_feed(transform->frames, samples, count);
}

bool constant_q_finish(constant_q *transform)
{
    return decimator_finish(transform->frames);
}
