#include "drawn_activations.h"
#include "rhythm/level.h"
#include "support/signals.h"

#include <stdlib.h>

/* Forty beats at 120 bpm, ten at half that, and forty more. */
static array with_half_time(void)
{
    array beats = no_beats();
    draw_beats(&beats, 0, 0.5, 40);
    draw_beats(&beats, 20, 1, 10);
    draw_beats(&beats, 30, 0.5, 40);
    return beats;
}

static void the_beat_does_not_halve_for_a_section(void **state)
{
    (void)state;
    array beats = with_half_time();
    level_rating rating;
    assert_true(level_settle(&drawn, false, &beats, &rating));
    assert_int_equal(beats.count, 100);
    for (size_t n = 0; n < beats.count; n++)
        assert_within(beat_time(&beats, n), 0.5 * (double)n, 1e-9);
    assert_within(rating.alternative_ratio, 0.5, 0);
    free(beats.items);
}

static void a_hinted_level_is_only_rated(void **state)
{
    (void)state;
    array beats = with_half_time();
    level_rating rating;
    assert_true(level_settle(&drawn, true, &beats, &rating));
    assert_int_equal(beats.count, 90);
    assert_true(rating.confidence > 0);
    free(beats.items);
}

static void doubtful_half_beats_lower_the_confidence(void **state)
{
    (void)state;
    level_rating ratings[2];
    for (size_t doubtful = 0; doubtful < 2; doubtful++) {
        array beats = no_beats();
        draw_beats(&beats, 0, 0.72, 80);
        for (int n = 0; doubtful && n < 80; n++)
            mark(0.36 + 0.72 * n)->beat = -1.5F;
        assert_true(level_settle(&drawn, false, &beats, ratings + doubtful));
        assert_int_equal(beats.count, 80);
        free(beats.items);
    }
    assert_true(ratings[0].confidence > 0.8 && ratings[1].confidence < ratings[0].confidence - 0.1);
    assert_within(ratings[1].alternative_ratio, 2, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_beat_does_not_halve_for_a_section),
        cmocka_unit_test(a_hinted_level_is_only_rated),
        cmocka_unit_test(doubtful_half_beats_lower_the_confidence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
