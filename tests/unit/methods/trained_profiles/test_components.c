#include "methods/trained_profiles/components.h"

#include "support/signals.h"

enum { SAMPLES = SEGMENT_SAMPLES + 1 };

/* The component within `tolerance` of a frequency, or one without power. */
static tonal_component found_near(const float *samples, bool masking, double hz, double tolerance)
{
    tonal_component found[MAX_COMPONENTS];
    component_finder *finder = component_finder_new(masking);
    size_t count = find_components(finder, samples, found);
    component_finder_free(finder);
    for (size_t i = 0; i < count; i++)
        if (fabs(found[i].hz - hz) <= tolerance)
            return found[i];
    return (tonal_component){0};
}

/* The bins are 10.8 Hz apart. */
static void the_derivative_gives_a_frequency_between_bins(void **state)
{
    (void)state;
    for (uint32_t round = 0, seed = 5; round < 40; round++) {
        const double hz = 100 + 4000 * next_uniform(&seed);
        float samples[SAMPLES] = {0};
        add_sine(samples, SAMPLES, hz, 0.5);
        assert_within(found_near(samples, true, hz, 0.2).power, 0.24, 0.03);
    }
}

static void a_loud_tone_masks_its_neighbour_and_not_a_distant_one(void **state)
{
    (void)state;
    float samples[SAMPLES] = {0};
    add_sine(samples, SAMPLES, 2000, 1);
    add_sine(samples, SAMPLES, 2150, 0.1);
    add_sine(samples, SAMPLES, 500, 0.1);
    assert_true(found_near(samples, true, 2000, 1).power > 0);
    assert_true(found_near(samples, true, 500, 1).power > 0);
    assert_true(found_near(samples, true, 2150, 10).power == 0);
    assert_true(found_near(samples, false, 2150, 10).power > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_derivative_gives_a_frequency_between_bins),
        cmocka_unit_test(a_loud_tone_masks_its_neighbour_and_not_a_distant_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
