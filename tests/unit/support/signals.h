/* Test signals, and comparing what comes of them. */
#ifndef CLAVIS_TESTS_SIGNALS_H
#define CLAVIS_TESTS_SIGNALS_H

#include "support/unit.h"

#include <clavis/clavis.h>
#include <math.h>

/* Unlike cmocka's own, this keeps doubles and fails on NaN. */
#define assert_within(value, expected, tolerance)                                                  \
    check_within(value, expected, tolerance, __FILE__, __LINE__)

static inline void check_within(double value, double expected, double tolerance, const char *file,
                                int line)
{
    if (fabs(value - expected) <= tolerance)
        return;
    print_error("%.9g is not within %g of %.9g\n", value, tolerance, expected);
    _fail(file, line);
}

static inline void add_sine(float *samples, size_t count, double hz, double amplitude)
{
    for (size_t i = 0; i < count; i++)
        samples[i] += (float)(amplitude * sin(2 * M_PI * hz * (double)i / CLAVIS_SAMPLE_RATE));
}

/* From 0 up to 1, the same on every machine. */
static inline double next_uniform(uint32_t *seed)
{
    *seed = *seed * 1664525 + 1013904223;
    return *seed / 4294967296.0;
}

#endif
