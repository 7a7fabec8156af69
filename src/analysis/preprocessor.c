#include "analysis/preprocessor.h"

#include <clavis/clavis.h>
#include <libswresample/swresample.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum { BLOCK = 4096 };

/* Louder than floats scaled like 16-bit integers is damage, and would overflow a power spectrum.
 * Far below any converter's noise, a filter's output turns denormal, which is slow. */
static const float MAX_AMPLITUDE = 1e5F, MIN_AMPLITUDE = 1e-12F;

struct preprocessor {
    int sample_rate;
    uint64_t fed, first, end; /* samples, at the caller's rate */
    SwrContext *resampler;    /* NULL when the rate is right already */
    sample_handler handler;
    void *context;
    float clean[BLOCK], resampled[BLOCK];
};

preprocessor *preprocessor_new(int sample_rate, double start, double duration,
                               sample_handler handler, void *context)
{
    preprocessor *input = calloc(1, sizeof *input);
    if (!input)
        return NULL;
    input->sample_rate = sample_rate;
    input->first = (uint64_t)llround(start * sample_rate);
    input->end =
        isnan(duration) ? UINT64_MAX : input->first + (uint64_t)llround(duration * sample_rate);
    input->handler = handler;
    input->context = context;
    AVChannelLayout mono = AV_CHANNEL_LAYOUT_MONO;
    if (sample_rate != CLAVIS_SAMPLE_RATE &&
        (swr_alloc_set_opts2(&input->resampler, &mono, AV_SAMPLE_FMT_FLTP, CLAVIS_SAMPLE_RATE,
                             &mono, AV_SAMPLE_FMT_FLTP, sample_rate, 0, NULL) < 0 ||
         swr_init(input->resampler) < 0)) {
        preprocessor_free(input);
        return NULL;
    }
    return input;
}

void preprocessor_free(preprocessor *input)
{
    if (input)
        swr_free(&input->resampler);
    free(input);
}

static void clean(float *restrict out, const float *restrict samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float size = fabsf(samples[i]); /* NaN fails both comparisons */
        out[i] = ((size >= MIN_AMPLITUDE) & (size <= MAX_AMPLITUDE)) ? samples[i] : 0;
    }
}

/* NULL `samples` drain the resampler. It keeps what does not fit a block, so ask until it is empty.
 */
static bool resample(preprocessor *input, const float *samples, int count)
{
    const uint8_t *in = (const uint8_t *)samples;
    uint8_t *out = (uint8_t *)input->resampled;
    for (int made = BLOCK; made == BLOCK; count = 0) {
        made = swr_convert(input->resampler, &out, BLOCK, samples ? &in : NULL, count);
        if (made < 0 || (made && !input->handler(input->context, input->resampled, (size_t)made)))
            return false;
    }
    return true;
}

static uint64_t clamp(uint64_t value, uint64_t lowest, uint64_t highest)
{
    return value < lowest ? lowest : value > highest ? highest : value;
}

bool preprocessor_feed(preprocessor *input, const float *samples, size_t count)
{
    uint64_t before = input->fed;
    input->fed += count;
    size_t end = (size_t)(clamp(input->end, before, input->fed) - before);
    for (size_t at = (size_t)(clamp(input->first, before, input->fed) - before); at < end;
         at += BLOCK) {
        size_t length = end - at < BLOCK ? end - at : BLOCK;
        clean(input->clean, samples + at, length);
        if (!(input->resampler ? resample(input, input->clean, (int)length)
                               : input->handler(input->context, input->clean, length)))
            return false;
    }
    return true;
}

bool preprocessor_finish(preprocessor *input)
{
    return !input->resampler || resample(input, NULL, 0);
}

double preprocessor_fed_seconds(const preprocessor *input)
{
    return (double)input->fed / input->sample_rate;
}

double preprocessor_chosen_seconds(const preprocessor *input)
{
    return (double)(clamp(input->fed, input->first, input->end) - input->first) /
           input->sample_rate;
}
