#include "analysis/timeline.h"
#include "support/unit.h"

#include <math.h>

static void placing_rounds_clamps_and_drops_what_has_no_length(void **state)
{
    (void)state;
    clavis_bar bars[] = {
        {-0.1, 1.0001, 0, 1}, {1.0001, 1.0004, 1, 1}, {1.0004, 9, 2, 1}, {9, 11, 3, 1}};
    clavis_beat beats[] = {{0.12345, 1}, {0.12349, 2}, {0.9996, 3}};
    clavis_chord chords[] = {{0, 0.0002, "N"}, {0.0002, 7, "C:maj"}};
    double scores[COUNT(bars)][CLAVIS_KEYS] = {[2][2] = 1};
    timeline parts = {.beats = beats,
                      .beat_count = COUNT(beats),
                      .bars = bars,
                      .bar_count = COUNT(bars),
                      .bar_scores = scores,
                      .chords = chords,
                      .chord_count = COUNT(chords)};
    timeline_place(&parts, 60, 5);
    assert_true(parts.bar_count == 2 && bars[0].start == 60 && bars[0].end == 61);
    assert_true(bars[1].start == 61 && bars[1].end == 65 && bars[1].key == 2 && scores[1][2] == 1);
    assert_true(parts.beat_count == 2 && beats[0].time == 60.123 && beats[1].time == 61);
    assert_true(parts.chord_count == 1 && chords[0].start == 60 && chords[0].end == 65);
}

static void segments_are_runs_of_bars(void **state)
{
    (void)state;
    clavis_bar bars[] = {{0, 1, 5, 0.2}, {1, 4, 5, 0.6}, {4, 6, CLAVIS_NO_KEY, 0}, {6, 8, 5, 0.9}};
    clavis_segment segments[COUNT(bars)];
    assert_int_equal(
        timeline_segments(&(timeline){.bars = bars, .bar_count = COUNT(bars)}, segments), 3);
    assert_true(segments[0].end == 4 && segments[0].last_bar == 1 && segments[0].key == 5);
    assert_true(fabs(segments[0].confidence - 0.5) < 1e-12);
    assert_int_equal(segments[1].key, CLAVIS_NO_KEY);
    assert_true(segments[2].start == 6 && segments[2].first_bar == 3 && segments[2].last_bar == 3);
}

static void chords_suit_their_bar_as_the_global_key_spells_it(void **state)
{
    (void)state;
    clavis_bar bars[] = {{0, 2, clavis_key_parse("F#"), 1},
                         {2, 4, clavis_key_parse("A"), 1},
                         {4, 6, CLAVIS_NO_KEY, 0}};
    clavis_chord chords[] = {
        {0, 1, "F#:maj7"}, {1, 2, "B:maj"}, {2, 3, "Gb:min7"}, {3, 4, "N"}, {4, 6, "G#:sus4"}};
    static const char *const expected[] = {"Gb:maj7", "Cb:maj", "F#:min7", "N", "Ab:sus4"};
    timeline parts = {
        .bars = bars, .bar_count = COUNT(bars), .chords = chords, .chord_count = COUNT(chords)};
    timeline_spell_chords(&parts, clavis_key_parse("Db"));
    for (size_t i = 0; i < COUNT(chords); i++)
        assert_string_equal(chords[i].name, expected[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(placing_rounds_clamps_and_drops_what_has_no_length),
        cmocka_unit_test(segments_are_runs_of_bars),
        cmocka_unit_test(chords_suit_their_bar_as_the_global_key_spells_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
