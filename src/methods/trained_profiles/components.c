#include "methods/trained_profiles/components.h"

#include "dsp/fft.h"

#include <clavis/clavis.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FFT_SIZE = 1024, LOWEST_BIN = 4, BINS = 466 /* up to 5 kHz */, BANDS = 32 };
static const float BIN_HZ = (float)CLAVIS_SAMPLE_RATE / FFT_SIZE;

/* The paper gives neither the weighting of the three bands nor the margin. */
static const float NEIGHBOUR_WEIGHT = 0.5F;
static const float MASKING_MARGIN = 0.25F; /* 6 dB */

/* A sinusoid's energy over all bins against that of its peak bin, for a zero-padded Hann window. */
static const float PEAK_WIDTH = 1.5F * FFT_SIZE / SEGMENT_SAMPLES;

struct component_finder {
    bool masking;
    fft *signal, *derivative;
    float window[SEGMENT_SAMPLES];
    int band[BINS];
};

/* The number of auditory filter bands below a frequency (Glasberg and Moore, 1990). */
static float erb_number(float hz)
{
    return 21.4F * log10f(1 + 0.00437F * hz);
}

component_finder *component_finder_new(bool masking)
{
    component_finder *finder = calloc(1, sizeof *finder);
    if (!finder)
        return NULL;
    finder->masking = masking;
    fft_hann_window(finder->window, SEGMENT_SAMPLES);
    for (int i = 0; i < SEGMENT_SAMPLES; i++)
        finder->window[i] *= 4.0F / SEGMENT_SAMPLES;
    for (int bin = 0; bin < BINS; bin++)
        finder->band[bin] = 1 + (int)erb_number((float)bin * BIN_HZ);
    finder->signal = fft_new(FFT_SIZE);
    finder->derivative = fft_new(FFT_SIZE);
    if (!finder->signal || !finder->derivative) {
        component_finder_free(finder);
        return NULL;
    }
    return finder;
}

void component_finder_free(component_finder *finder)
{
    if (!finder)
        return;
    fft_free(finder->signal);
    fft_free(finder->derivative);
    free(finder);
}

/* The peak power below which a component is masked, for each band: a margin under the excitation,
 * which is the weighted energy of the band and its two neighbours. */
static void masked_levels(const component_finder *finder, const float *power, float level[BANDS])
{
    float energy[BANDS] = {0};
    for (int bin = 0; bin < BINS;) {
        const int band = finder->band[bin];
        float sum = 0;
        for (; bin < BINS && finder->band[bin] == band; bin++)
            sum += power[bin];
        energy[band] = sum;
    }
    for (int band = 1; band < BANDS - 1; band++)
        level[band] = (energy[band] + NEIGHBOUR_WEIGHT * (energy[band - 1] + energy[band + 1])) *
                      MASKING_MARGIN / PEAK_WIDTH;
}

size_t find_components(component_finder *finder, const float samples[SEGMENT_SAMPLES + 1],
                       tonal_component found[MAX_COMPONENTS])
{
    float *signal = fft_input(finder->signal), *derivative = fft_input(finder->derivative);
    for (int i = 0; i < SEGMENT_SAMPLES; i++) {
        signal[i] = samples[i + 1] * finder->window[i];
        derivative[i] = (samples[i + 1] - samples[i]) * finder->window[i];
    }
    memset(signal + SEGMENT_SAMPLES, 0, (FFT_SIZE - SEGMENT_SAMPLES) * sizeof(float));
    memset(derivative + SEGMENT_SAMPLES, 0, (FFT_SIZE - SEGMENT_SAMPLES) * sizeof(float));
    const float *power = fft_power(finder->signal), *slope = fft_power(finder->derivative);

    float masked[BANDS] = {0};
    if (finder->masking)
        masked_levels(finder, power, masked);
    size_t count = 0;
    for (int bin = LOWEST_BIN; bin < BINS; bin++) {
        const float peak = power[bin];
        if (!((peak > masked[finder->band[bin]]) & (peak > power[bin - 1]) &
              (peak >= power[bin + 1])) ||
            !isnormal(peak))
            continue;
        /* Desainte-Catherine and Marchand (2000): differencing scales a sinusoid of frequency f by
         * 2 sin(pi f / rate). */
        float hz = CLAVIS_SAMPLE_RATE / (float)M_PI * asinf(sqrtf(slope[bin] / peak) / 2);
        /* A frequency outside its own peak belongs to a side lobe or to noise. */
        if (fabsf(hz - (float)bin * BIN_HZ) < BIN_HZ)
            found[count++] = (tonal_component){hz, peak};
    }
    return count;
}
