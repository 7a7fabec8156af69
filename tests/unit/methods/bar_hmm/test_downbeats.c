#include "methods/bar_hmm/downbeats.h"

#include "support/signals.h"

#include <string.h>

enum { MAX_BEATS = 100 };

/* Both strings have a digit a beat. The chord changes where `changes` has a 1. */
static void check(const char *changes, const char *given, int beats_per_bar, const char *expected)
{
    beat_span spans[MAX_BEATS] = {0};
    chord_vector chordgram[MAX_BEATS];
    triad chords[MAX_BEATS], chord = 0;
    beat_grid grid = {spans, strlen(changes)};
    for (size_t i = 0; i < grid.count; i++) {
        chords[i] = chord = changes[i] == '1' ? pitch_class(chord + FIFTH) : chord;
        spans[i] = (beat_span){.is_beat = true, .position = given ? given[i] - '0' : 0};
        for (triad other = 0; other < MAJOR_MINOR_TRIADS; other++)
            chordgram[i][other] = other == chord ? 0.08 : 0.04;
    }
    assert_true(decode_chords_and_downbeats(&grid, chordgram, beats_per_bar, NULL));
    char found[MAX_BEATS + 1] = {0};
    for (size_t i = 0; i < grid.count; i++) {
        found[i] = (char)('0' + spans[i].position);
        assert_int_equal(spans[i].starts_bar, spans[i].position == 1);
        assert_int_equal(spans[i].chord, chords[i]);
    }
    assert_string_equal(found, expected);
}

static void chord_changes_give_the_metre_and_the_pickup(void **state)
{
    (void)state;
    const char *common = "341234123412341234", *waltz = "3123123123123123";
    check(common, NULL, 0, common);
    check(waltz, NULL, 0, waltz);
}

static void the_metre_may_change_for_a_bar(void **state)
{
    (void)state;
    const char *short_bar =
        "123412341234123412341234123412341234123123412341234123412341234123412341234";
    const char *long_bar = "1231231231231231231231231231234123123123123123123123123123";
    check(short_bar, NULL, 0, short_bar);
    check(long_bar, NULL, 0, long_bar);
}

static void the_callers_metre_and_positions_overrule_the_chords(void **state)
{
    (void)state;
    check("1234512345123451234", NULL, 5, "1234512345123451234");
    check("123412341234", NULL, 2, "121212121212");
    check("123412341234", "000001000000", 4, "412341234123");
    check("123412341234", "123456123456", 0, "123456123456");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(chord_changes_give_the_metre_and_the_pickup),
        cmocka_unit_test(the_metre_may_change_for_a_bar),
        cmocka_unit_test(the_callers_metre_and_positions_overrule_the_chords),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
