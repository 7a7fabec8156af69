/* Van de Par, McKinney and Redert (2006), "Musical key extraction from audio using profile
 * training". */
#include "methods/trained_profiles/trained_profiles.h"
#include "base/array.h"
#include "base/embed.h"
#include "dsp/framer.h"
#include "dsp/similarity.h"
#include "methods/method.h"
#include "methods/trained_profiles/components.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

EMBED(shipped_profiles, "src/methods/trained_profiles/classical.profiles");

static const double SEGMENT_SECONDS = (double)SEGMENT_SAMPLES / CLAVIS_SAMPLE_RATE;

/* 2.1: the opening's weight has fallen by 90% after this time, and likewise the ending's. */
static const double DAMPING_SECONDS = 15;

/* Decibels count from this far below the loudest component, so that gain changes nothing. */
static const double RANGE_DB = 60;

/* A component waits in this form until the tuning and the loudest one are known. */
typedef struct {
    int16_t cents; /* above A at 440 Hz */
    int16_t level; /* in LEVEL_STEPS of a decibel */
} kept_component;
enum { LEVEL_STEPS = 64 };

typedef struct {
    framer *segments;
    component_finder *finder;
    bool decibels;
    array components;
    array counts; /* of each segment's components, as uint16_t */
    int loudest;
} trained_profiles;

static bool keep_segment(void *context, const float *samples)
{
    trained_profiles *self = context;
    tonal_component found[MAX_COMPONENTS];
    uint16_t *count = array_push(&self->counts);
    if (!count)
        return false;
    for (size_t i = find_components(self->finder, samples, found); i--;) {
        int level = (int)(10 * (float)M_LN2 / (float)M_LN10 * LEVEL_STEPS * log2f(found[i].power));
        self->loudest = level > self->loudest ? level : self->loudest;
        if (level <= self->loudest - RANGE_DB * LEVEL_STEPS)
            continue;
        kept_component *kept = array_push(&self->components);
        if (!kept)
            return false;
        *kept = (kept_component){(int16_t)lrintf(1200 * log2f(found[i].hz / 440)), (int16_t)level};
        ++*count;
    }
    return true;
}

static void release(void *state)
{
    trained_profiles *self = state;
    if (!self)
        return;
    framer_free(self->segments);
    component_finder_free(self->finder);
    free(self->components.items);
    free(self->counts.items);
    free(self);
}

static void *start(const method_options *options, bool local)
{
    (void)local;
    trained_profiles *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (trained_profiles){
        .segments = framer_new(SEGMENT_SAMPLES + 1, SEGMENT_SAMPLES, keep_segment, self),
        .finder = component_finder_new(method_option(options, "masking") != 0),
        .decibels = method_option(options, "decibels") != 0,
        .components = {.item_size = sizeof(kept_component)},
        .counts = {.item_size = sizeof(uint16_t)},
        .loudest = INT16_MIN,
    };
    if (!self->segments || !self->finder) {
        release(self);
        return NULL;
    }
    return self;
}

static bool feed(void *state, const float *samples, size_t count)
{
    trained_profiles *self = state;
    return framer_feed(self->segments, samples, count);
}

/* Adds a segment's components to its histogram of notes. False if none is within the range. */
static bool segment_histogram(const trained_profiles *self, size_t first, size_t count,
                              double tuning_cents, double notes[PITCH_CLASSES])
{
    const kept_component *components = self->components.items;
    const int a = 9;
    bool sounds = false;
    for (size_t i = first; i < first + count; i++) {
        double db = RANGE_DB + (double)(components[i].level - self->loudest) / LEVEL_STEPS;
        if (db <= 0)
            continue;
        int note = pitch_class(a + (int)lrint((components[i].cents - tuning_cents) / 100));
        notes[note] += self->decibels ? db : pow(10, db / 20);
        sounds = true;
    }
    return sounds;
}

/* The opening is timed from the first sound. The ending's sum is damped as the piece goes on, up to
 * the last sound. */
bool trained_profiles_measure(void *state, double tuning_cents, piece_chroma *chroma)
{
    trained_profiles *self = state;
    if (!framer_finish(self->segments))
        return false;
    const double damping = pow(0.1, SEGMENT_SECONDS / DAMPING_SECONDS);
    const uint16_t *counts = self->counts.items;
    double opening_weight = 1, ending_damping = 1;
    bool begun = false;
    *chroma = (piece_chroma){0};
    for (size_t segment = 0, first = 0; segment < self->counts.count; first += counts[segment++]) {
        double notes[PITCH_CLASSES] = {0};
        if (segment_histogram(self, first, counts[segment], tuning_cents, notes)) {
            for (int note = 0; note < PITCH_CLASSES; note++) {
                chroma->span[SPAN_WHOLE][note] += notes[note];
                chroma->span[SPAN_OPENING][note] += notes[note] * opening_weight;
                chroma->span[SPAN_ENDING][note] *= ending_damping;
                chroma->span[SPAN_ENDING][note] += notes[note];
            }
            begun = true;
            ending_damping = 1;
        }
        opening_weight *= !begun ? 1 : opening_weight > 1e-30 ? damping : 0;
        ending_damping *= damping;
    }
    return true;
}

/* 2.2: the three correlations are added, that of the whole with a weight. */
static bool finish(void *state, const method_input *input, estimate *found)
{
    piece_chroma chroma;
    key_profiles shipped;
    const key_profiles *profiles = input->options->profiles;
    if (!profiles &&
        !profiles_parse(shipped_profiles, EMBEDDED_SIZE(shipped_profiles), &shipped, NULL))
        return false;
    if (!profiles)
        profiles = &shipped;
    if (!trained_profiles_measure(state, input->base->tuning_cents, &chroma))
        return false;
    double weights[SPANS] = {[SPAN_WHOLE] = 1};
    if (method_option(input->options, "opening_and_ending") != 0) {
        weights[SPAN_WHOLE] = method_option(input->options, "whole_weight");
        weights[SPAN_OPENING] = weights[SPAN_ENDING] = 1;
    }
    scale_to_unit_sum(weights, SPANS);
    for (clavis_key key = 0; key < CLAVIS_KEYS; key++) {
        const piece_chroma *profile = &profiles->mode[key_mode_of(key)];
        double sum = 0;
        for (int span = 0; span < SPANS; span++)
            sum += weights[span] * shifted_correlation(chroma.span[span], profile->span[span],
                                                       PITCH_CLASSES, (size_t)key_tonic(key));
        found->confidence[key] = fmax(0, fmin(1, sum));
    }
    return true;
}

static const clavis_option_info OPTIONS[] = {
    {"masking", "Drop components that louder neighbours mask.", CLAVIS_OPTION_FLAG, "true", 0, 0,
     NULL},
    {"decibels", "Weigh components by their level in dB, or else by their amplitude.",
     CLAVIS_OPTION_FLAG, "true", 0, 0, NULL},
    {"whole_weight", "Weight of the whole piece, where the opening and the ending each have 1.",
     CLAVIS_OPTION_NUMBER, "0.5", 0, 100, NULL},
    {"opening_and_ending", "Use the profiles of opening and ending beside that of the whole.",
     CLAVIS_OPTION_FLAG, "true", 0, 0, NULL},
    {0},
};

const method trained_profiles_method = {
    .info = {"trained-profiles", "trained-profiles/2+auto." AUTO_VERSION,
             "Unmasked partials against trained profiles of the whole, the opening and the ending.",
             "Whole classical pieces, or any catalogue that you train profiles on.",
             "van de Par, McKinney and Redert (2006), Musical key extraction from audio using "
             "profile training"},
    .options = OPTIONS,
    .start = start,
    .feed = feed,
    .finish = finish,
    .free = release,
};
