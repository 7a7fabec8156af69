#include "methods/method.h"
#include "methods/trained_profiles/components.h"
#include "methods/trained_profiles/trained_profiles.h"

#include "analysis/options.h"
#include "support/signals.h"

#include <stdlib.h>

/* Silence, 15 s of one tone, 15 s of another and silence. Both lie on bins of the transform, in the
 * pitch classes of A and E. */
static piece_chroma two_tones(double second_amplitude, const char *decibels)
{
    enum {
        PAUSE = 100 * SEGMENT_SAMPLES,
        TONE = 15 * CLAVIS_SAMPLE_RATE,
        ALL = 2 * (PAUSE + TONE)
    };
    float *samples = calloc(ALL, sizeof *samples);
    assert_non_null(samples);
    add_sine(samples + PAUSE, TONE, 41 * 11025.0 / 1024, 1);
    add_sine(samples + PAUSE + TONE, TONE, 61 * 11025.0 / 1024, second_amplitude);
    clavis_options *options = clavis_options_new();
    assert_true(clavis_options_set(options, "method", "trained-profiles", NULL));
    assert_true(clavis_options_set(options, "decibels", decibels, NULL));
    piece_chroma chroma;
    const method_options resolved = options_resolve(options);
    void *running = trained_profiles_method.start(&resolved, false);
    assert_true(trained_profiles_method.feed(running, samples, ALL));
    assert_true(trained_profiles_measure(running, 0, &chroma));
    trained_profiles_method.free(running);
    clavis_options_free(options);
    free(samples);
    return chroma;
}

static double second_against_first(const piece_chroma *chroma, int span)
{
    return chroma->span[span][4] / chroma->span[span][9];
}

static void weights_fall_by_nine_tenths_in_fifteen_seconds(void **state)
{
    (void)state;
    const piece_chroma chroma = two_tones(1, "true");
    assert_within(second_against_first(&chroma, SPAN_WHOLE), 1, 0.02);
    assert_within(second_against_first(&chroma, SPAN_OPENING), 0.1, 0.005);
    assert_within(second_against_first(&chroma, SPAN_ENDING), 10, 0.5);
}

static void a_tone_20_db_down_keeps_40_of_60_db(void **state)
{
    (void)state;
    const piece_chroma compressed = two_tones(0.1, "true"), linear = two_tones(0.1, "false");
    assert_within(second_against_first(&compressed, SPAN_WHOLE), 40.0 / 60, 0.02);
    assert_within(second_against_first(&linear, SPAN_WHOLE), 0.1, 0.005);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weights_fall_by_nine_tenths_in_fifteen_seconds),
        cmocka_unit_test(a_tone_20_db_down_keeps_40_of_60_db),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
