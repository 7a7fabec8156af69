#include "methods/harmonic_sum/compression.h"

#include "methods/common/fine_chroma.h"

#include <string.h>

/* The paper names a raised arc-tangent; the constants are those of Praat's pitch analysis. */
double auditory_weight(double hz)
{
    return 0.5 + atan(3 * log2(hz / 65)) / M_PI;
}

void compressor_prepare(harmonic_compressor *plan, int harmonics, double decay)
{
    plan->harmonics = harmonics;
    for (int n = 1; n <= harmonics; n++) {
        plan->shift[n - 1] = (size_t)lround(POINTS_PER_OCTAVE * log2(n));
        plan->gain[n - 1] = (float)pow(decay, n - 1);
    }
    for (size_t point = 0; point < LOG_POINTS; point++) {
        double hz = pitch_hz(LOWEST_POINT_PITCH) * exp2((double)point / POINTS_PER_OCTAVE);
        double place = hz * HARMONIC_FFT_SIZE / CLAVIS_SAMPLE_RATE;
        double past = fmod(place, 1), before = 1 - past;
        const double spline[] = {before, past, (before * before - 1) * before / 6,
                                 (past * past - 1) * past / 6};
        plan->bin[point] = (size_t)place;
        for (size_t i = 0; i < 4; i++)
            plan->weights[point][i] = (float)(spline[i] * auditory_weight(hz));
    }
}

void enhance_peaks(const float amplitude[LINEAR_POINTS], float enhanced[LINEAR_POINTS])
{
    int peak_from_minus_2[LINEAR_POINTS + 4] = {0};
    float kept_from_minus_1[LINEAR_POINTS + 2] = {0};
    int *peak = peak_from_minus_2 + 2;
    float *kept = kept_from_minus_1 + 1;
    for (int i = 1; i < LINEAR_POINTS - 1; i++)
        peak[i] = (amplitude[i] > amplitude[i - 1]) & (amplitude[i] >= amplitude[i + 1]);
    for (int i = 0; i < LINEAR_POINTS; i++)
        kept[i] =
            amplitude[i] * (float)(peak[i - 2] | peak[i - 1] | peak[i] | peak[i + 1] | peak[i + 2]);
    for (int i = 0; i < LINEAR_POINTS; i++)
        enhanced[i] = 0.25F * (kept[i - 1] + kept[i + 1]) + 0.5F * kept[i];
}

/* The spline's second derivatives c solve c[i-1] + 4 c[i] + c[i+1] = 6 (y[i-1] - 2 y[i] + y[i+1]).
 * The inverse of that system falls off as (sqrt(3) - 2)^distance, so it is applied as a short
 * filter, which vectorises where elimination does not. */
static void spline_curvature(const float values[LINEAR_POINTS], float curvature[LINEAR_POINTS])
{
    enum { RADIUS = 7 };
    float padded[LINEAR_POINTS + 2 * RADIUS] = {0};
    float *bend = padded + RADIUS;
    for (int i = 1; i < LINEAR_POINTS - 1; i++)
        bend[i] = sqrtf(3) * (values[i - 1] - 2 * values[i] + values[i + 1]);
    for (int i = 0; i < LINEAR_POINTS; i++) {
        float sum = 0;
        for (int distance = RADIUS; distance > 0; distance--)
            sum = (sum + bend[i - distance] + bend[i + distance]) * (sqrtf(3) - 2);
        curvature[i] = sum + bend[i];
    }
}

void to_log_frequency(const harmonic_compressor *plan, const float linear[LINEAR_POINTS],
                      float logarithmic[LOG_POINTS])
{
    float curvature[LINEAR_POINTS];
    spline_curvature(linear, curvature);
    for (size_t point = 0; point < LOG_POINTS; point++) {
        const size_t bin = plan->bin[point];
        const float *weights = plan->weights[point];
        logarithmic[point] = weights[0] * linear[bin] + weights[1] * linear[bin + 1] +
                             weights[2] * curvature[bin] + weights[3] * curvature[bin + 1];
    }
    /* The spline undershoots beside a peak. */
    for (size_t point = 0; point < LOG_POINTS; point++)
        logarithmic[point] = logarithmic[point] > 0 ? logarithmic[point] : 0;
}

void sum_harmonics(const harmonic_compressor *plan, const float logarithmic[LOG_POINTS],
                   float pitches[PITCH_POINTS])
{
    memset(pitches, 0, PITCH_POINTS * sizeof *pitches);
    for (int n = 0; n < plan->harmonics; n++) {
        const size_t shift = plan->shift[n];
        const size_t count = LOG_POINTS - shift < PITCH_POINTS ? LOG_POINTS - shift : PITCH_POINTS;
        const float gain = plan->gain[n];
        for (size_t point = 0; point < count; point++)
            pitches[point] += gain * logarithmic[point + shift];
    }
}
