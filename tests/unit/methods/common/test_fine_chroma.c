#include "methods/common/fine_chroma.h"

#include "support/signals.h"

static void octaves_fold_and_the_tuning_moves_the_bands(void **state)
{
    (void)state;
    /* From B upwards in thirds of a semitone: C, a sharp C, and C an octave higher. */
    const float bins[40] = {[3] = 2, [4] = 3, [39] = 1};
    static const struct {
        double cents, width;
        int note;
        double expected;
    } cases[] = {
        {0, 1, 0, 6},           {0, 1.0 / 3, 0, 3},     {100.0 / 3, 1.0 / 3, 0, 3},
        {-50.0 / 3, 1, 0, 4.5}, {-50.0 / 3, 1, 1, 1.5}, {-200, 1, 2, 6},
        {100, 1, 11, 6},        {0, 1, 5, 0},
    };
    fine_chroma chroma = fine_chroma_empty(3);
    assert_true(fine_chroma_add(&chroma, bins, COUNT(bins), 33));
    for (size_t i = 0; i < COUNT(cases); i++) {
        double notes[PITCH_CLASSES];
        fine_chroma_tune(&chroma, cases[i].cents, cases[i].width);
        fine_chroma_read(&chroma, 0, notes);
        assert_within(notes[cases[i].note], cases[i].expected, 1e-3);
    }
    fine_chroma_release(&chroma);
}

static void a_frame_that_overflowed_counts_as_silence(void **state)
{
    (void)state;
    const float frames[][2] = {{1, 3}, {INFINITY, 1}, {NAN, 1}, {0, 0}};
    fine_chroma chroma = fine_chroma_empty(3);
    for (size_t i = 0; i < COUNT(frames); i++)
        assert_true(fine_chroma_add(&chroma, frames[i], 2, 0));
    assert_within(fine_chroma_mean_level(&chroma), 1, 1e-9);
    fine_chroma_release(&chroma);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(octaves_fold_and_the_tuning_moves_the_bands),
        cmocka_unit_test(a_frame_that_overflowed_counts_as_silence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
