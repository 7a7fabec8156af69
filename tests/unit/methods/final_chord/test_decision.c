#include "methods/final_chord/decision.h"

#include "support/signals.h"

enum { C = 0, D = 2, G = 7, A = 9 };

static void the_fifth_product_finds_a_root_weaker_than_its_fifth(void **state)
{
    (void)state;
    const double ending[PITCH_CLASSES] = {[C] = 2, [G] = 3, [D] = 1};
    double tonic[PITCH_CLASSES];
    tonic_confidence(ending, true, tonic);
    assert_within(tonic[C], 6 / sqrt(45), 1e-6);
    assert_within(tonic[G], 3 / sqrt(45), 1e-6);
    tonic_confidence(ending, false, tonic);
    assert_within(tonic[G], 3 / sqrt(14), 1e-6);
}

/* With C doubled, a scale gains 2 to the power of the exponent that C has in it. */
static void each_set_of_exponents_weighs_the_notes_of_the_scale(void **state)
{
    (void)state;
    static const double published[4][PITCH_CLASSES] = {
        {0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 0},
        {0, 0, 0, 0, 1, 3, 2, 1, 2, 3, 1, 0},
        {0, 0, 0, 0, 3.75, 4.75, 3.00, 3.75, 4.25, 4.50, 3.75, 0},
        {0, 0, 0, 0, 4.04, 5.87, 4.27, 3.51, 5.00, 4.57, 3.20, 0},
    };
    const double whole[PITCH_CLASSES] = {2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    double scale[PITCH_CLASSES];
    for (exponent_set set = EXPONENTS_EQUAL; set <= EXPONENTS_KRUMHANSL; set++) {
        scale_confidence(whole, set, true, scale);
        for (int place = 0; place < PITCH_CLASSES; place++)
            assert_within(scale[pitch_class((5 - place) * FIFTH)] / scale[D],
                          exp2(published[set][place]), 1e-9);
    }
    scale_confidence(whole, EXPONENTS_TRIADS, true, scale);
    assert_within(scale[C], 8 / sqrt(177), 1e-9);
    scale_confidence(whole, EXPONENTS_TRIADS, false, scale);
    assert_within(scale[C] / scale[D], 16.0 / 13, 1e-9);
}

static void a_minor_key_takes_the_scale_of_its_relative(void **state)
{
    (void)state;
    const double tonic[PITCH_CLASSES] = {[C] = 0.6, [A] = 0.8}, scale[PITCH_CLASSES] = {[C] = 1};
    double confidence[CLAVIS_KEYS];
    combined_confidence(tonic, scale, 2, confidence);
    assert_within(confidence[key_of(A, MINOR)], 0.64 / hypot(0.64, 0.36), 1e-9);
    assert_within(confidence[key_of(C, MAJOR)], 0.36 / hypot(0.64, 0.36), 1e-9);
    assert_within(confidence[key_of(A, MAJOR)], 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_fifth_product_finds_a_root_weaker_than_its_fifth),
        cmocka_unit_test(each_set_of_exponents_weighs_the_notes_of_the_scale),
        cmocka_unit_test(a_minor_key_takes_the_scale_of_its_relative),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
