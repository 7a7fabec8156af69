#include "model/circular.h"

#include "dsp/kernels.h"

#include <pthread.h>
#include <string.h>

enum {
    SINE = 6, /* the sine of frequency k is row SINE + k; its cosine is row k */
    TILE = 12 * CIRCULAR_MAX_STEPS * LAYER_MAX_CHANNELS,
};

/* The real Fourier transform over the pitch classes, and its inverse. */
#define R 0.8660254F
#define H 0.5F
static const float COSINES[12] = {1, R, H, 0, -H, -R, -1, -R, -H, 0, H, R};
#undef R
#undef H

static struct {
    float forward[12][12], inverse[12][12];
} fourier;

static void make_transforms(void)
{
    for (size_t row = 0; row < 12; row++)
        for (size_t root = 0; root < 12; root++) {
            const size_t angle = row <= SINE ? row * root : (row - SINE) * root + 9;
            fourier.forward[row][root] = COSINES[angle % 12];
            fourier.inverse[root][row] = COSINES[angle % 12] / (row % SINE ? 6.0F : 12.0F);
        }
}

/* Of twelve rows. */
static void transform(const float *matrix, const float *in, size_t columns, float *out)
{
    memset(out, 0, 12 * columns * sizeof *out);
    kernels_best()->multiply_add(matrix, 12, in, 12, 12, columns, out);
}

dense circular_take(weights *all, size_t channels)
{
    const dense layer = weights_take(all, 12 * channels, channels);
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_transforms);
    float rows[12 * LAYER_MAX_CHANNELS], spectrum[12 * LAYER_MAX_CHANNELS];
    for (size_t input = 0; input < channels; input++) {
        float *first = layer.matrix + input * channels;
        for (size_t n = 0; n < 12; n++)
            memcpy(rows + n * channels, first + n * channels * channels, channels * sizeof *rows);
        transform((const float *)fourier.forward, rows, channels, spectrum);
        for (size_t n = 0; n < 12; n++)
            memcpy(first + n * channels * channels, spectrum + n * channels,
                   channels * sizeof *rows);
    }
    return layer;
}

typedef struct {
    const dense *layer;
    size_t steps;
    float *in, *out; /* [12][steps][channels] */
} spectra;

static void add_product(spectra x, size_t out_row, size_t in_row, size_t matrix_row)
{
    const size_t channels = x.layer->outputs, row = x.steps * channels;
    kernels_best()->multiply_add(x.in + in_row * row, channels,
                                 x.layer->matrix + matrix_row * channels * channels, x.steps,
                                 channels, channels, x.out + out_row * row);
}

/* A complex product for each frequency. It spoils the input. */
static void multiply_spectra(spectra x)
{
    const size_t row = x.steps * x.layer->outputs;
    memset(x.out, 0, 12 * row * sizeof *x.out);
    for (size_t k = 0; k <= SINE; k++) {
        add_product(x, k, k, k);
        if (k % SINE == 0)
            continue;
        add_product(x, k, SINE + k, SINE + k);
        add_product(x, SINE + k, SINE + k, k);
        for (size_t i = k * row; i < (k + 1) * row; i++)
            x.in[i] = -x.in[i];
        add_product(x, SINE + k, k, SINE + k);
    }
}

void circular_add(const dense *layer, sequence in, float *restrict out)
{
    const size_t channels = in.channels, steps = in.steps;
    const float *restrict bias = layer->bias;
    _Alignas(64) float by_class[TILE], spectrum[TILE];
    for (size_t n = 0; n < steps; n++)
        for (size_t root = 0; root < 12; root++)
            copy_channels(by_class + (root * steps + n) * channels,
                          in.values + (n * 12 + root) * channels, channels);
    transform((const float *)fourier.forward, by_class, steps * channels, spectrum);
    multiply_spectra((spectra){layer, steps, spectrum, by_class});
    transform((const float *)fourier.inverse, by_class, steps * channels, spectrum);
    for (size_t n = 0; n < steps; n++)
        for (size_t root = 0; root < 12; root++, out += channels)
            for (size_t i = 0; i < channels; i++)
                out[i] += spectrum[(root * steps + n) * channels + i] + bias[i];
}
