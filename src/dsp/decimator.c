#include "dsp/decimator.h"

#include <libavutil/opt.h>
#include <libswresample/swresample.h>
#include <stdlib.h>

enum { BLOCK = 4096, FILTER_TAPS = 24 };

struct decimator {
    SwrContext *resampler; /* NULL for a factor of 1 */
    framer *frames;
};

/* Only the ratio of the two rates matters. */
static bool start_resampler(SwrContext **resampler, int factor)
{
    AVChannelLayout mono = AV_CHANNEL_LAYOUT_MONO;
    const int rate = 1000;
    return swr_alloc_set_opts2(resampler, &mono, AV_SAMPLE_FMT_FLTP, rate, &mono,
                               AV_SAMPLE_FMT_FLTP, rate * factor, 0, NULL) >= 0 &&
           av_opt_set_int(*resampler, "filter_size", FILTER_TAPS, 0) >= 0 &&
           swr_init(*resampler) >= 0;
}

decimator *decimator_new(int factor, size_t size, size_t hop, frame_handler handler, void *context)
{
    decimator *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->frames = framer_new(size, hop, handler, context);
    if (!self->frames || (factor > 1 && !start_resampler(&self->resampler, factor))) {
        decimator_free(self);
        return NULL;
    }
    return self;
}

void decimator_free(decimator *frames)
{
    if (!frames)
        return;
    swr_free(&frames->resampler);
    framer_free(frames->frames);
    free(frames);
}

/* NULL samples drain the filter. */
static bool convert(decimator *self, const float *samples, size_t count)
{
    float slow[BLOCK];
    uint8_t *out = (uint8_t *)slow;
    const uint8_t *in = (const uint8_t *)samples;
    int made = swr_convert(self->resampler, &out, BLOCK, samples ? &in : NULL, (int)count);
    return made >= 0 && framer_feed(self->frames, slow, (size_t)made);
}

bool decimator_feed(decimator *frames, const float *samples, size_t count)
{
    if (!frames->resampler)
        return framer_feed(frames->frames, samples, count);
    for (size_t done = 0; done < count; done += BLOCK)
        if (!convert(frames, samples + done, count - done < BLOCK ? count - done : BLOCK))
            return false;
    return true;
}

bool decimator_finish(decimator *frames)
{
    return (!frames->resampler || convert(frames, NULL, 0)) && framer_finish(frames->frames);
}
