#include "dsp/framer.h"
#include "support/unit.h"

enum { SIZE = 8, HOP = 3, SAMPLES = 200 };

/* Sample n has the value n + 1. */
static bool check_frame(void *context, const float *frame)
{
    int *count = context;
    for (int i = 0; i < SIZE; i++) {
        int at = *count * HOP - SIZE / 2 + i;
        assert_int_equal((int)frame[i], at >= 0 && at < SAMPLES ? at + 1 : 0);
    }
    ++*count;
    return true;
}

static void frames_are_centred_whatever_the_blocks(void **state)
{
    (void)state;
    float samples[SAMPLES];
    for (size_t n = 0; n < SAMPLES; n++)
        samples[n] = (float)n + 1;
    for (size_t block = 1; block <= SAMPLES; block += 11) {
        int count = 0;
        framer *frames = framer_new(SIZE, HOP, check_frame, &count);
        for (size_t at = 0; at < SAMPLES; at += block)
            assert_true(
                framer_feed(frames, samples + at, block < SAMPLES - at ? block : SAMPLES - at));
        assert_true(framer_finish(frames));
        assert_int_equal(count, (SAMPLES + HOP - 1) / HOP);
        framer_free(frames);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frames_are_centred_whatever_the_blocks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
