/* Pauws (2004), "Musical key extraction from audio". */
#include "dsp/fft.h"
#include "dsp/framer.h"
#include "dsp/kernels.h"
#include "dsp/similarity.h"
#include "methods/common/fine_chroma.h"
#include "methods/harmonic_sum/compression.h"
#include "methods/method.h"

#include <stdlib.h>
#include <string.h>

enum { FRAME = CLAVIS_SAMPLE_RATE / 10, DIVISIONS = 6, OCTAVE_BINS = DIVISIONS * PITCH_CLASSES };
enum { FRAGMENT_WHOLE, FRAGMENT_START, FRAGMENT_MIDDLE, FRAGMENT_END };

/* 2.1: a pitch class is a region of half a semitone. */
static const double REGION_SEMITONES = 0.5;

/* A frame this far below the mean amplitude is hiss, which normalising would count like music. */
static const double SILENCE = 3e-3;

typedef struct {
    framer *frames;
    fft *spectrum;
    float window[FRAME];
    harmonic_compressor compressor;
    fine_chroma chroma;
} harmonic_sum;

/* Adds up the octaves, and shares each point between the bins that it overlaps. */
static void fold_octaves(const float pitches[PITCH_POINTS], float bins[OCTAVE_BINS])
{
    float octave[POINTS_PER_OCTAVE] = {0};
    for (int first = 0; first < PITCH_POINTS; first += POINTS_PER_OCTAVE)
        for (int point = 0; point < POINTS_PER_OCTAVE; point++)
            octave[point] += pitches[first + point];
    const float width = (float)OCTAVE_BINS / POINTS_PER_OCTAVE;
    for (int point = 0; point < POINTS_PER_OCTAVE; point++) {
        float low = ((float)point - 0.5F) * width + 0.5F;
        int bin = (int)low;
        float room = (float)(bin + 1) - low, inside = room < width ? room : width;
        bins[bin % OCTAVE_BINS] += octave[point] * inside;
        bins[(bin + 1) % OCTAVE_BINS] += octave[point] * (width - inside);
    }
}

static bool measure_frame(void *context, const float *frame)
{
    harmonic_sum *self = context;
    const kernels *fast = kernels_best();
    float *input = fft_input(self->spectrum);
    fast->multiply(frame, self->window, FRAME, input);
    memset(input + FRAME, 0, (HARMONIC_FFT_SIZE - FRAME) * sizeof *input);

    float amplitude[LINEAR_POINTS], enhanced[LINEAR_POINTS], logarithmic[LOG_POINTS];
    float pitches[PITCH_POINTS], bins[OCTAVE_BINS] = {0};
    fast->square_root(fft_power(self->spectrum), LINEAR_POINTS, amplitude);
    enhance_peaks(amplitude, enhanced);
    to_log_frequency(&self->compressor, enhanced, logarithmic);
    sum_harmonics(&self->compressor, logarithmic, pitches);
    fold_octaves(pitches, bins);
    return fine_chroma_add(&self->chroma, bins, OCTAVE_BINS, (int)(LOWEST_POINT_PITCH * DIVISIONS));
}

static void release(void *state)
{
    harmonic_sum *self = state;
    if (!self)
        return;
    framer_free(self->frames);
    fft_free(self->spectrum);
    fine_chroma_release(&self->chroma);
    free(self);
}

static void *start(const method_options *options, bool local)
{
    (void)local;
    harmonic_sum *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    for (int i = 0; i < FRAME; i++)
        self->window[i] = (float)(0.54 - 0.46 * cos(2 * M_PI * i / (FRAME - 1)));
    compressor_prepare(&self->compressor, (int)method_option(options, "harmonics"),
                       method_option(options, "harmonic_decay"));
    self->chroma = fine_chroma_empty(DIVISIONS);
    self->frames = framer_new(FRAME, FRAME, measure_frame, self);
    self->spectrum = fft_new(HARMONIC_FFT_SIZE);
    if (!self->frames || !self->spectrum) {
        release(self);
        return NULL;
    }
    return self;
}

static bool feed(void *state, const float *samples, size_t count)
{
    harmonic_sum *self = state;
    return framer_feed(self->frames, samples, count);
}

/* Section 3: narrows the frames to the chosen fragment of those between first and last sound. */
static void choose_fragment(const fine_chroma *chroma, const method_options *options,
                            double silence, size_t *first, size_t *end)
{
    while (*first < *end && fine_chroma_level(chroma, *first) <= silence)
        ++*first;
    while (*first < *end && fine_chroma_level(chroma, *end - 1) <= silence)
        --*end;
    const int fragment = (int)method_option(options, "fragment");
    const size_t length =
        (size_t)lround(method_option(options, "fragment_seconds") * CLAVIS_SAMPLE_RATE / FRAME);
    if (fragment == FRAGMENT_WHOLE || *end - *first <= length)
        return;
    const size_t spare = *end - *first - length;
    *first += fragment == FRAGMENT_START ? 0 : fragment == FRAGMENT_MIDDLE ? spare / 2 : spare;
    *end = *first + length;
}

static bool finish(void *state, const method_input *input, estimate *found)
{
    harmonic_sum *self = state;
    if (!framer_finish(self->frames))
        return false;
    fine_chroma_tune(&self->chroma, input->base->tuning_cents, REGION_SEMITONES);
    const double silence = SILENCE * fine_chroma_mean_level(&self->chroma);
    size_t first = 0, end = self->chroma.frames.count;
    choose_fragment(&self->chroma, input->options, silence, &first, &end);

    double chromagram[PITCH_CLASSES] = {0};
    for (size_t frame = first; frame < end; frame++) {
        if (fine_chroma_level(&self->chroma, frame) <= silence)
            continue;
        double notes[PITCH_CLASSES];
        fine_chroma_read(&self->chroma, frame, notes);
        scale_to_unit_sum(notes, PITCH_CLASSES);
        for (int note = 0; note < PITCH_CLASSES; note++)
            chromagram[note] += notes[note];
    }
    /* 2.2: maximum key-profile correlation. */
    for (clavis_key key = 0; key < CLAVIS_KEYS; key++)
        found->confidence[key] =
            fmax(0, shifted_correlation(chromagram, KRUMHANSL_PROFILES[key_mode_of(key)],
                                        PITCH_CLASSES, (size_t)key_tonic(key)));
    return true;
}

static const char *const FRAGMENT_NAMES[] = {"whole", "start", "middle", "end", NULL};

static const clavis_option_info OPTIONS[] = {
    {"harmonics", "Harmonics that each pitch collects.", CLAVIS_OPTION_INTEGER, "15", 1,
     MAX_HARMONICS, NULL},
    {"harmonic_decay", "Weight of each harmonic against the one below it.", CLAVIS_OPTION_NUMBER,
     "0.83", 0, 1, NULL},
    {"fragment", "The part of the music that decides the key.", CLAVIS_OPTION_CHOICE, "whole", 0, 0,
     FRAGMENT_NAMES},
    {"fragment_seconds", "Length of that part, unless it is the whole.", CLAVIS_OPTION_NUMBER, "30",
     0.1, 3600, NULL},
    {0},
};

const method harmonic_sum_method = {
    .info = {"harmonic-sum", "harmonic-sum/1+auto." AUTO_VERSION,
             "Pitch salience from summed harmonics, correlated with Krumhansl's key profiles.",
             "A plain baseline for tonal music, whole or in excerpts.",
             "Pauws (2004), Musical key extraction from audio"},
    .options = OPTIONS,
    .start = start,
    .feed = feed,
    .finish = finish,
    .free = release,
};
