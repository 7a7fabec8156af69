#include "features/tuning.h"
#include "support/signals.h"
#include "support/unit.h"

static void silence_has_no_tuning(void **state)
{
    (void)state;
    const float power[1024] = {0};
    tuning peaks = {0};
    tuning_add(&peaks, power, 4);
    assert_true(isnan(tuning_cents(&peaks)));
}

static void a_flat_peak_lies_between_its_bins(void **state)
{
    (void)state;
    float power[1024] = {0};
    power[219] = power[222] = 0.04F; /* a tone at bin 220.5 under a Hann window */
    power[220] = power[221] = 1;
    tuning peaks = {0};
    tuning_add(&peaks, power, 2);
    assert_within(tuning_cents(&peaks), 1200 * log2(441.0 / 440), 0.6);
}

static void a_quarter_tone_counts_as_flat(void **state)
{
    (void)state;
    tuning peaks = {.weights[48] = 1};
    assert_within(tuning_cents(&peaks), -52, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(silence_has_no_tuning),
        cmocka_unit_test(a_flat_peak_lies_between_its_bins),
        cmocka_unit_test(a_quarter_tone_counts_as_flat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
