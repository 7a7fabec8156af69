/* The default estimator: three small networks, decoded into beats, bars, keys and chords. */
#include "methods/auto/bar_keys.h"
#include "methods/auto/bars.h"
#include "methods/auto/chords.h"
#include "methods/auto/content.h"
#include "methods/auto/overall_key.h"
#include "methods/auto/tempo.h"
#include "model/rhythm.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    pitch_spectrogram *pitch;
    onsets *onsets; /* NULL when only the global key is wanted */
    harmony_output harmony;
    beat_activations activations;
} auto_state;

static void release(void *state)
{
    auto_state *self = state;
    if (!self)
        return;
    pitch_free(self->pitch);
    onsets_free(self->onsets);
    harmony_release(&self->harmony);
    free(self->activations.frames);
    free(self);
}

static void *start(const method_options *options, bool local)
{
    auto_state *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->pitch = pitch_new(1200 * log2(method_option(options, "tuning_hz") / 440));
    self->onsets = local ? onsets_new() : NULL;
    if (!self->pitch || (local && !self->onsets)) {
        release(self);
        return NULL;
    }
    return self;
}

static bool feed(void *state, const float *samples, size_t count)
{
    auto_state *self = state;
    return pitch_feed(self->pitch, samples, count) &&
           (!self->onsets || onsets_feed(self->onsets, samples, count));
}

static bool find_timeline(auto_state *self, const method_input *input, float song, estimate *found)
{
    if (!onsets_finish(self->onsets) ||
        !rhythm_infer(input->options->model, self->onsets, &self->harmony, input->stop,
                      &self->activations))
        return false;
    onsets_free(self->onsets);
    self->onsets = NULL;
    self->activations.seconds = input->seconds;
    self->activations.song = song;
    if (!tempo_find(&self->activations, input, &found->timeline) ||
        !bars_find(&self->harmony, input->seconds, &found->timeline))
        return false;
    return found->content != CONTENT_MUSIC ||
           (bar_keys_choose(&self->harmony, input->key_scores, found) &&
            !interrupt_poll(input->stop) && chords_choose(&self->harmony, &found->timeline));
}

/* Each front end's frames are freed as soon as its network has read them. */
static bool finish(void *state, const method_input *input, estimate *found)
{
    auto_state *self = state;
    if (!pitch_finish(self->pitch))
        return false;
    found->tuning_cents = NAN;
    found->content = content_by_level(self->pitch, input->seconds);
    if (found->content != CONTENT_MUSIC)
        return true;
    if (!harmony_infer(input->options->model, self->pitch, input->stop, &self->harmony))
        return false;
    const float song = harmony_song(&self->harmony);
    found->content = content_by_model(&self->harmony);
    if (found->content == CONTENT_MUSIC) {
        found->tuning_cents = pitch_tuning_cents(self->pitch);
        if (!overall_key_rate(input->options->model, &self->harmony, song, found->confidence) ||
            interrupt_poll(input->stop))
            return false;
    }
    pitch_free(self->pitch);
    self->pitch = NULL;
    bool has_bars = found->content == CONTENT_MUSIC || found->content == CONTENT_DRUMS;
    return !self->onsets || !has_bars || find_timeline(self, input, song, found);
}

static const clavis_option_info no_options[] = {{0}};

const method auto_method = {
    .info = {"auto", "auto/" AUTO_VERSION,
             "Small learned models of keys, chords, beats and bars, with a calibrated confidence.",
             "Any music: songs and classical pieces, whole or in excerpts.", NULL},
    .options = no_options,
    .start = start,
    .feed = feed,
    .finish = finish,
    .free = release,
};
