#include "dsp/decimator.h"

#include "support/signals.h"

enum { SIZE = 16, SAMPLES = 24 * 400 };

typedef struct {
    float centres[SAMPLES];
    size_t count;
} capture;

static bool keep_centre(void *context, const float *frame)
{
    capture *seen = context;
    seen->centres[seen->count++] = frame[SIZE / 2];
    return true;
}

static void the_band_passes_on_time_and_its_alias_does_not(void **state)
{
    (void)state;
    static const int factors[] = {1, 2, 4, 24};
    for (size_t i = 0; i < COUNT(factors); i++) {
        const size_t factor = (size_t)factors[i];
        const double rate = (double)CLAVIS_SAMPLE_RATE / factors[i], hz = DECIMATOR_BAND * rate;
        float samples[SAMPLES] = {0};
        add_sine(samples, SAMPLES, hz, 1);
        if (factor > 1)
            add_sine(samples, SAMPLES, rate - hz, 1);
        capture seen = {0};
        decimator *frames = decimator_new(factors[i], SIZE, 1, keep_centre, &seen);
        assert_true(decimator_feed(frames, samples, 7));
        assert_true(decimator_feed(frames, samples + 7, SAMPLES - 7));
        assert_true(decimator_finish(frames));
        decimator_free(frames);
        assert_in_range(seen.count, SAMPLES / factor - 1, SAMPLES / factor + 1);
        for (size_t n = 30; n < seen.count - 30; n++)
            assert_within(seen.centres[n], sin(2 * M_PI * DECIMATOR_BAND * (double)n), 0.02);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_band_passes_on_time_and_its_alias_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
