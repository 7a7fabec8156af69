#include "features/pitch.h"

#include "dsp/fft.h"
#include "dsp/framer.h"
#include "dsp/kernels.h"
#include "features/frames.h"
#include "features/tuning.h"

#include <clavis/clavis.h>
#include <math.h>
#include <stdlib.h>

enum {
    WINDOW = 4096,
    SPARE_BINS = 2, /* at each end, for the shift to the estimated tuning */
    KEPT_BINS = PITCH_BINS + 2 * SPARE_BINS,
    MAX_WEIGHTS = WINDOW + 2 * KEPT_BINS, /* the triangles overlap by half */
    LEVEL_RADIUS = 16,                    /* frames: 3 s */
};

static const double BIN_HZ = (double)CLAVIS_SAMPLE_RATE / WINDOW;
static const float COMPRESSION = 4;

struct pitch_spectrogram {
    framer *framer;
    fft *fft;
    frames frames;
    tuning peaks;
    double cents;
    bool tuning_known;
    size_t first_bin[KEPT_BINS], width[KEPT_BINS]; /* of each triangle, in the spectrum */
    float weights[MAX_WEIGHTS];
    float window[WINDOW];
};

/* Triangles that reach their neighbours' centres, or in the bass the next bins of the spectrum. */
static void make_triangles(pitch_spectrogram *pitch, double cents)
{
    const double scale = 16.0 / WINDOW / WINDOW;
    float *weight = pitch->weights;
    for (int band = 0; band < KEPT_BINS; band++) {
        double midi = PITCH_LOWEST + (band - SPARE_BINS - 1) / 3.0 + cents / 100;
        double centre = 440 * exp2((midi - 69) / 12) / BIN_HZ;
        double radius = fmax(1, centre * (exp2(1 / 36.0) - 1));
        size_t bin = pitch->first_bin[band] = (size_t)(centre - radius + 1);
        for (; (double)bin < centre + radius && bin <= WINDOW / 2; bin++, pitch->width[band]++)
            *weight++ = (float)(scale * fmax(0, 1 - fabs((double)bin - centre) / radius));
    }
}

static bool add_frame(void *context, const float *samples)
{
    pitch_spectrogram *pitch = context;
    const kernels *kernel = kernels_best();
    kernel->multiply(samples, pitch->window, WINDOW, fft_input(pitch->fft));
    const float *power = fft_power(pitch->fft);
    if (!pitch->tuning_known)
        tuning_add(&pitch->peaks, power, BIN_HZ);
    float energies[KEPT_BINS], magnitudes[KEPT_BINS];
    const float *weight = pitch->weights;
    for (size_t band = 0; band < KEPT_BINS; band++) {
        float sum = 0;
        for (size_t i = 0; i < pitch->width[band]; i++)
            sum += *weight++ * power[pitch->first_bin[band] + i];
        energies[band] = sum;
    }
    kernel->square_root(energies, KEPT_BINS, magnitudes);
    return frames_add(&pitch->frames, magnitudes);
}

pitch_spectrogram *pitch_new(double known_cents)
{
    pitch_spectrogram *pitch = calloc(1, sizeof *pitch);
    if (!pitch)
        return NULL;
    pitch->frames = frames_empty(KEPT_BINS);
    pitch->framer = framer_new(WINDOW, PITCH_HOP, add_frame, pitch);
    pitch->fft = fft_new(WINDOW);
    if (!pitch->framer || !pitch->fft) {
        pitch_free(pitch);
        return NULL;
    }
    pitch->cents = known_cents;
    pitch->tuning_known = !isnan(known_cents);
    fft_hann_window(pitch->window, WINDOW);
    make_triangles(pitch, pitch->tuning_known ? known_cents : 0);
    return pitch;
}

void pitch_free(pitch_spectrogram *pitch)
{
    if (!pitch)
        return;
    framer_free(pitch->framer);
    fft_free(pitch->fft);
    frames_release(&pitch->frames);
    free(pitch);
}

bool pitch_feed(pitch_spectrogram *pitch, const float *samples, size_t count)
{
    return framer_feed(pitch->framer, samples, count);
}

bool pitch_finish(pitch_spectrogram *pitch)
{
    if (!framer_finish(pitch->framer))
        return false;
    if (!pitch->tuning_known)
        pitch->cents = tuning_cents(&pitch->peaks);
    return frames_find_levels(&pitch->frames, LEVEL_RADIUS);
}

size_t pitch_frame_count(const pitch_spectrogram *pitch)
{
    return pitch->frames.values.count;
}

double pitch_tuning_cents(const pitch_spectrogram *pitch)
{
    return pitch->cents;
}

const float *pitch_loudness(const pitch_spectrogram *pitch)
{
    return pitch->frames.loudness.items;
}

void pitch_magnitudes(const pitch_spectrogram *pitch, size_t frame, float bins[PITCH_BINS])
{
    float kept[KEPT_BINS];
    frames_read(&pitch->frames, frame, kept);
    bool shifted = !pitch->tuning_known && !isnan(pitch->cents);
    double shift = SPARE_BINS + (shifted ? 3 * pitch->cents / 100 : 0);
    const float *below = kept + (size_t)shift;
    const float part = (float)(shift - floor(shift));
    const float gain = COMPRESSION / pitch->frames.levels[frame];
    for (size_t bin = 0; bin < PITCH_BINS; bin++)
        bins[bin] = gain * ((1 - part) * below[bin] + part * below[bin + 1]);
}

void pitch_read(const pitch_spectrogram *pitch, size_t frame, float bins[PITCH_BINS])
{
    pitch_magnitudes(pitch, frame, bins);
    kernels_best()->compress(bins, PITCH_BINS, 1);
}
