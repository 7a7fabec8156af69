/* The default estimator: three small networks, decoded into beats, bars, keys and chords. */
#include "methods/auto/bar_keys.h"
#include "methods/auto/bars.h"
#include "methods/auto/chords.h"
#include "methods/auto/content.h"
#include "methods/auto/style.h"
#include "model/global_key.h"
#include "model/layers.h"
#include "model/rhythm.h"
#include "music/key.h"
#include "rhythm/beats.h"
#include "rhythm/metre.h"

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

/* Real recordings are harder than the training music, and real songs more often in major. */
static const by_style INVERSE_TEMPERATURE = {0.9F, 0.75F};
static const by_style MAJOR_LOGIT_BIAS = {0, 0.6F};

static bool global_key_probabilities(const harmony_output *harmony, double confidence[CLAVIS_KEYS])
{
    float odds[CLAVIS_KEYS], song = 0;
    if (!global_key_infer(harmony, odds))
        return false;
    for (size_t frame = 0; frame < harmony->frame_count; frame++)
        song += harmony->steps[frame / FRAMES_PER_STEP].song / (float)harmony->frame_count;
    for (clavis_key key = 0; key < CLAVIS_KEYS; key++) {
        odds[key] += key_mode_of(key) == MAJOR ? for_style(MAJOR_LOGIT_BIAS, song) : 0;
        odds[key] *= for_style(INVERSE_TEMPERATURE, song);
    }
    softmax(odds, CLAVIS_KEYS);
    for (size_t key = 0; key < CLAVIS_KEYS; key++)
        confidence[key] = odds[key];
    return true;
}

static double mean_beat_probability(const beat_activations *activations, const timeline *found)
{
    double sum = 0;
    for (size_t n = 0; n < found->beat_count; n++)
        sum += sigmoid(activation_at(activations, found->beats[n].time)->beat);
    return found->beat_count ? sum / (double)found->beat_count : 0;
}

static bool find_beats(const beat_activations *activations, const method_input *input,
                       timeline *found)
{
    array beats = {.item_size = sizeof(clavis_beat)};
    bool done = true;
    for (size_t n = 0; done && n < input->beat_count; n++) {
        clavis_beat *copy = array_push(&beats);
        done = copy != NULL;
        if (done)
            *copy = input->beats[n];
    }
    if (!input->beat_count)
        done = beats_track(activations, method_option(input->options, "bpm"), input->stop, &beats);
    found->beats = beats.items;
    found->beat_count = beats.count;
    const double given = method_option(input->options, "beats_per_bar");
    if (!done ||
        !metre_count(activations, isnan(given) ? 0 : (int)given, found->beats, beats.count))
        return false;
    found->tempo_confidence = input->beat_count ? 1 : mean_beat_probability(activations, found);
    bool told = input->beat_count || !isnan(method_option(input->options, "bpm"));
    if (told || beats_are_steady(activations, found->beats, beats.count))
        found->beats_per_bar =
            isnan(given) ? metre_commonest(found->beats, beats.count) : (int)given;
    return true;
}

static bool find_timeline(auto_state *self, const method_input *input, estimate *found)
{
    if (!onsets_finish(self->onsets) ||
        !rhythm_infer(self->onsets, &self->harmony, input->stop, &self->activations))
        return false;
    onsets_free(self->onsets);
    self->onsets = NULL;
    if (!find_beats(&self->activations, input, &found->timeline) ||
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
    if (!harmony_infer(self->pitch, input->stop, &self->harmony))
        return false;
    found->content = content_by_model(&self->harmony);
    if (found->content == CONTENT_MUSIC) {
        found->tuning_cents = pitch_tuning_cents(self->pitch);
        if (!global_key_probabilities(&self->harmony, found->confidence) ||
            interrupt_poll(input->stop))
            return false;
    }
    pitch_free(self->pitch);
    self->pitch = NULL;
    bool has_bars = found->content == CONTENT_MUSIC || found->content == CONTENT_DRUMS;
    return !self->onsets || !has_bars || find_timeline(self, input, found);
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
