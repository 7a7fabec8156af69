#include "features/tuning.h"

#include <math.h>

/* Lower peaks are too coarsely resolved; higher ones are mostly upper partials, which are not in
 * equal temperament. */
static const double LOWEST_HZ = 130, HIGHEST_HZ = 2000;
static const float MIN_POWER = 1e-3F; /* of the frame's strongest peak */
static const double SHARPEST_CENTS = 45;

void tuning_add(tuning *peaks, const float *power, double bin_hz)
{
    const size_t first = (size_t)(LOWEST_HZ / bin_hz), end = (size_t)(HIGHEST_HZ / bin_hz);
    float strongest = 0;
#pragma omp simd reduction(max : strongest)
    for (size_t bin = first; bin < end; bin++)
        strongest = power[bin] > strongest ? power[bin] : strongest;
    for (size_t bin = first; bin < end; bin++) {
        float here = power[bin];
        /* Without short cuts, which would be mispredicted at every other bin. */
        int is_peak = (here > MIN_POWER * strongest) & (here > power[bin - 1]) &
                      (here >= power[bin + 1]) & (here > 3 * (power[bin - 2] + power[bin + 2]));
        if (!is_peak)
            continue;
        /* Exact for a steady tone under a Hann window, and safe on a flat peak. */
        float below = sqrtf(power[bin - 1]), top = sqrtf(here), above = sqrtf(power[bin + 1]);
        float offset = 2 * (above - below) / (below + 2 * top + above);
        float cents = 1200 * log2f(((float)bin + offset) * (float)(bin_hz / 55));
        peaks->weights[(size_t)(cents + 0.5F) % 100] += sqrtf(top);
    }
}

double tuning_cents(const tuning *peaks)
{
    double x = 0, y = 0;
    for (int cents = 0; cents < 100; cents++) {
        x += peaks->weights[cents] * cos(2 * M_PI * cents / 100);
        y += peaks->weights[cents] * sin(2 * M_PI * cents / 100);
    }
    if (x == 0 && y == 0)
        return NAN;
    double cents = 100 * atan2(y, x) / (2 * M_PI);
    return cents < SHARPEST_CENTS ? cents : cents - 100;
}
