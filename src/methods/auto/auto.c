/* The default estimator: the key whose tonic triad and scale hold most of the pitch energy. */
#include "features/pitch.h"
#include "methods/method.h"

#include <math.h>
#include <stdlib.h>

static void *start(const clavis_options *options, bool local)
{
    (void)local;
    return pitch_new(1200 * log2(clavis_options_get(options, "tuning_hz") / 440));
}

static bool feed(void *state, const float *samples, size_t count)
{
    return pitch_feed(state, samples, count);
}

static clavis_key rate_keys(const pitch_spectrogram *pitch, size_t first, size_t end, double *out)
{
    static const double fit[2][12] = {{3, 0, 1, 0, 2, 1, 0, 2, 0, 1, 0, 1},
                                      {3, 0, 1, 2, 0, 1, 0, 2, 1, 0, 0.5, 0.5}};
    double chroma[12] = {0}, sum = 1e-9;
    for (size_t frame = first; frame < end && frame < pitch_frame_count(pitch); frame++) {
        float bins[PITCH_BINS];
        pitch_read(pitch, frame, bins);
        for (size_t semitone = 12; semitone < 60; semitone++)
            chroma[semitone % 12] += bins[3 * semitone + 1] * bins[3 * semitone + 1];
    }
    clavis_key best = 0;
    for (int key = 0; key < CLAVIS_KEYS; key++) {
        out[key] = 0;
        for (int step = 0; step < 12; step++)
            out[key] += fit[key / 12][step] * chroma[(key + step) % 12];
        sum += out[key];
        best = out[key] > out[best] ? key : best;
    }
    for (int key = 0; key < CLAVIS_KEYS; key++)
        out[key] /= sum;
    return best;
}

static bool finish(void *state, const method_input *input, estimate *found)
{
    if (!pitch_finish(state))
        return false;
    found->tuning_cents = pitch_tuning_cents(state);
    found->content = isnan(found->tuning_cents) ? CONTENT_SILENCE : CONTENT_MUSIC;
    clavis_key key = rate_keys(state, 0, pitch_frame_count(state), found->confidence);
    if (!input->local || input->seconds <= 0)
        return true;
    if (!(found->timeline.bars = calloc(1, sizeof(clavis_bar))))
        return false;
    found->timeline.bars[0] = (clavis_bar){0, input->seconds, key, found->confidence[key]};
    found->timeline.bar_count = 1;
    return true;
}

static void release(void *state)
{
    pitch_free(state);
}

static const clavis_option_info no_options[] = {{0}};

const method auto_method = {
    .info = {"auto", "auto/1", "Pitch energy against scale and tonic triad.", "Any music.", NULL},
    .options = no_options,
    .start = start,
    .feed = feed,
    .finish = finish,
    .free = release,
};
