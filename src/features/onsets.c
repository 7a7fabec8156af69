#include "features/onsets.h"

#include "dsp/fft.h"
#include "dsp/framer.h"
#include "dsp/kernels.h"
#include "features/frames.h"

#include <stdlib.h>

enum {
    WINDOW = 512,
    BINS = WINDOW / 2,
    LEVEL_RADIUS = 129, /* frames: 3 s */
};

/* Bins of 21.5 Hz, in bands of about a third of an octave above the bass, up to 4.7 kHz. */
static const size_t EDGES[ONSET_BANDS + 1] = {2,  3,  4,  6,  8,  10,  13,  16,  20,  25, 31,
                                              38, 47, 58, 71, 87, 106, 128, 154, 184, 218};
static const float COMPRESSION = 8;

struct onsets {
    framer *framer;
    fft *fft;
    frames frames;
    float window[WINDOW];
    float recent[3][BINS]; /* magnitudes; frame n is in row n % 3 */
};

static bool add_frame(void *context, const float *samples)
{
    onsets *bands = context;
    const kernels *kernel = kernels_best();
    const size_t frame = bands->frames.values.count;
    float *now = bands->recent[frame % 3];
    const float *before = bands->recent[(frame + 1) % 3]; /* the last that does not overlap */
    kernel->multiply(samples, bands->window, WINDOW, fft_input(bands->fft));
    kernel->square_root(fft_power(bands->fft), BINS, now);

    /* Bin by bin, a new note shows even where its band gets no louder. */
    float rises[BINS];
    for (size_t bin = 0; bin < BINS; bin++) {
        float rise = now[bin] - before[bin];
        rises[bin] = rise > 0 ? rise : 0;
    }
    float values[ONSET_VALUES];
#pragma GCC unroll 20
    for (size_t band = 0; band < ONSET_BANDS; band++) {
        float magnitude = 0, rise = 0;
#pragma omp simd reduction(+ : magnitude, rise)
        for (size_t bin = EDGES[band]; bin < EDGES[band + 1]; bin++) {
            magnitude += now[bin];
            rise += rises[bin];
        }
        values[band] = magnitude;
        values[ONSET_BANDS + band] = rise;
    }
    return frames_add(&bands->frames, values);
}

onsets *onsets_new(void)
{
    onsets *bands = calloc(1, sizeof *bands);
    if (!bands)
        return NULL;
    bands->frames = frames_empty(ONSET_VALUES);
    bands->framer = framer_new(WINDOW, ONSET_HOP, add_frame, bands);
    bands->fft = fft_new(WINDOW);
    if (!bands->framer || !bands->fft) {
        onsets_free(bands);
        return NULL;
    }
    fft_hann_window(bands->window, WINDOW);
    return bands;
}

void onsets_free(onsets *bands)
{
    if (!bands)
        return;
    framer_free(bands->framer);
    fft_free(bands->fft);
    frames_release(&bands->frames);
    free(bands);
}

bool onsets_feed(onsets *bands, const float *samples, size_t count)
{
    return framer_feed(bands->framer, samples, count);
}

bool onsets_finish(onsets *bands)
{
    return framer_finish(bands->framer) && frames_find_levels(&bands->frames, LEVEL_RADIUS);
}

size_t onsets_frame_count(const onsets *bands)
{
    return bands->frames.values.count;
}

const float *onsets_loudness(const onsets *bands)
{
    return bands->frames.loudness.items;
}

void onsets_read(const onsets *bands, size_t frame, float values[ONSET_VALUES])
{
    frames_read(&bands->frames, frame, values);
    kernels_best()->compress(values, ONSET_VALUES, COMPRESSION / bands->frames.levels[frame]);
}
