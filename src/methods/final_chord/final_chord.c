/* Weiss (2013), "Global key extraction from classical music audio recordings based on the final
 * chord". */
#include "dsp/similarity.h"
#include "methods/common/fine_chroma.h"
#include "methods/final_chord/decision.h"
#include "methods/final_chord/pitch_bands.h"
#include "methods/method.h"

#include <stdlib.h>

/* 3.1: the bank is shifted only for a tuning further than this from 440 Hz. */
static const double SHIFT_CENTS = 15;

/* A frame this far below the mean energy is hiss, which eq. 4 would count like music. */
static const double SILENCE = 1e-5;

typedef struct {
    pitch_bands *bank;
    fine_chroma chroma;
} final_chord;

static bool keep_frame(void *context, const float *bands)
{
    final_chord *self = context;
    return fine_chroma_add(&self->chroma, bands, (size_t)PITCH_BANDS * BAND_PARTS,
                           LOWEST_BAND_PITCH * BAND_PARTS - 1);
}

static void release(void *state)
{
    final_chord *self = state;
    if (!self)
        return;
    pitch_bands_free(self->bank);
    fine_chroma_release(&self->chroma);
    free(self);
}

static void *start(const method_options *options, bool local)
{
    (void)options;
    (void)local;
    final_chord *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->chroma = fine_chroma_empty(BAND_PARTS);
    self->bank = pitch_bands_new(keep_frame, self);
    if (!self->bank) {
        release(self);
        return NULL;
    }
    return self;
}

static bool feed(void *state, const float *samples, size_t count)
{
    final_chord *self = state;
    return pitch_bands_feed(self->bank, samples, count);
}

/* Eqs. 4 to 6: the normalised chroma of the last `wanted` frames above `threshold`, summed. */
static void histogram(const fine_chroma *chroma, double threshold, size_t wanted,
                      double sum[PITCH_CLASSES])
{
    for (size_t frame = chroma->frames.count; wanted && frame--;) {
        if (fine_chroma_level(chroma, frame) <= threshold)
            continue;
        double notes[PITCH_CLASSES];
        fine_chroma_read(chroma, frame, notes);
        scale_to_unit_length(notes, PITCH_CLASSES);
        for (int note = 0; note < PITCH_CLASSES; note++)
            sum[note] += notes[note];
        wanted--;
    }
    scale_to_unit_length(sum, PITCH_CLASSES);
}

static bool finish(void *state, const method_input *input, estimate *found)
{
    final_chord *self = state;
    const method_options *options = input->options;
    if (!pitch_bands_finish(self->bank))
        return false;
    const double cents = input->base->tuning_cents;
    fine_chroma_tune(&self->chroma, fabs(cents) > SHIFT_CENTS ? cents : 0, 1);

    const double mean_energy = fine_chroma_mean_level(&self->chroma); /* eq. 2 */
    double whole[PITCH_CLASSES] = {0}, ending[PITCH_CLASSES] = {0};
    histogram(&self->chroma, SILENCE * mean_energy, self->chroma.frames.count, whole);
    histogram(&self->chroma, method_option(options, "energy_threshold") * mean_energy,
              (size_t)method_option(options, "final_frames"), ending);

    double tonic[PITCH_CLASSES], scale[PITCH_CLASSES];
    tonic_confidence(ending, method_option(options, "root_product") != 0, tonic);
    scale_confidence(whole, (exponent_set)method_option(options, "exponents"),
                     method_option(options, "scale_product") != 0, scale);
    combined_confidence(tonic, scale, method_option(options, "root_weight"), found->confidence);
    return true;
}

static const char *const EXPONENT_NAMES[] = {"equal", "triads", "temperley", "krumhansl", NULL};

/* The defaults are the second of the two best settings in table 4. */
static const clavis_option_info OPTIONS[] = {
    {"energy_threshold", "Share of the mean energy that a frame of the final chord must exceed.",
     CLAVIS_OPTION_NUMBER, "0.0015", 0, 1, NULL},
    {"final_frames", "Frames of 50 ms taken as the final chord.", CLAVIS_OPTION_INTEGER, "35", 1,
     1200, NULL},
    {"exponents", "Weights of the scale's notes: the paper's sets 1 to 4.", CLAVIS_OPTION_CHOICE,
     "triads", 0, 0, EXPONENT_NAMES},
    {"root_weight", "Weight of the final chord's root against the scale.", CLAVIS_OPTION_NUMBER,
     "0.75", 0, 10, NULL},
    {"root_product", "Multiply each root by its fifth, or else take the strongest note.",
     CLAVIS_OPTION_FLAG, "true", 0, 0, NULL},
    {"scale_product", "Multiply the notes of each scale, or else add them.", CLAVIS_OPTION_FLAG,
     "true", 0, 0, NULL},
    {0},
};

const method final_chord_method = {
    .info = {"final-chord", "final-chord/1+auto." AUTO_VERSION,
             "The tonic from the root of the final chord, the mode from the scale of the whole.",
             "Whole classical pieces. Not excerpts or fade-outs.",
             "Weiss (2013), Global key extraction from classical music audio recordings based on "
             "the final chord"},
    .options = OPTIONS,
    .start = start,
    .feed = feed,
    .finish = finish,
    .free = release,
};
