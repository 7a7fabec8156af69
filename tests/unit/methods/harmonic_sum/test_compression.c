#include "methods/harmonic_sum/compression.h"

#include "methods/common/fine_chroma.h"
#include "support/signals.h"

static void hearing_rises_as_an_arc_tangent(void **state)
{
    (void)state;
    assert_within(auditory_weight(65), 0.5, 1e-12);
    assert_within(auditory_weight(130), 0.897584, 1e-6);
    assert_within(auditory_weight(32.5), 0.102416, 1e-6);
}

static void only_two_points_about_a_peak_survive_and_are_smoothed(void **state)
{
    (void)state;
    float amplitude[LINEAR_POINTS] = {[96] = 4, 8, 12, 16, 20, 16, 12, 8, 4},
          enhanced[LINEAR_POINTS];
    const double expected[] = {0, 3, 10, 16, 18, 16, 10, 3, 0};
    enhance_peaks(amplitude, enhanced);
    for (size_t i = 0; i < COUNT(expected); i++)
        assert_within(enhanced[96 + i], expected[i], 1e-6);
}

/* Straight lines between the bins would be wrong by up to 0.03. */
static void the_spline_follows_a_smooth_spectrum(void **state)
{
    (void)state;
    static harmonic_compressor plan;
    float linear[LINEAR_POINTS], logarithmic[LOG_POINTS];
    compressor_prepare(&plan, 15, 0.83);
    for (int bin = 0; bin < LINEAR_POINTS; bin++)
        linear[bin] = (float)(2 + sin(bin / 2.0));
    to_log_frequency(&plan, linear, logarithmic);
    for (int point = 0; point < LOG_POINTS; point++) {
        double hz = pitch_hz(LOWEST_POINT_PITCH) * exp2(point / 171.0);
        double bin = hz * HARMONIC_FFT_SIZE / CLAVIS_SAMPLE_RATE;
        assert_within(logarithmic[point], (2 + sin(bin / 2)) * auditory_weight(hz), 1e-3);
    }
}

static void a_partial_counts_for_fifteen_pitches_below_it(void **state)
{
    (void)state;
    static harmonic_compressor plan;
    const float partial[LOG_POINTS] = {[1000] = 1};
    float pitches[PITCH_POINTS];
    compressor_prepare(&plan, 15, 0.83);
    sum_harmonics(&plan, partial, pitches);
    assert_within(pitches[1000], 1, 1e-6);
    assert_within(pitches[1000 - 171], 0.83, 1e-6);
    assert_within(pitches[1000 - 271], 0.6889, 1e-6);
    assert_within(pitches[1000 - 668], pow(0.83, 14), 1e-6);
    assert_within(pitches[1000 - 4 * 171], 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hearing_rises_as_an_arc_tangent),
        cmocka_unit_test(only_two_points_about_a_peak_survive_and_are_smoothed),
        cmocka_unit_test(the_spline_follows_a_smooth_spectrum),
        cmocka_unit_test(a_partial_counts_for_fifteen_pitches_below_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
