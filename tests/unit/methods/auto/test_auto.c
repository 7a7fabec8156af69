/* The default estimator as a whole, on music and on what is not. */
#include "music/key.h"
#include "support/piece.h"
#include "support/signals.h"
#include "support/unit.h"

#include <stdlib.h>
#include <string.h>

static const size_t SECOND = CLAVIS_SAMPLE_RATE;

static clavis_analysis *analysis;

/* Frees the samples, and the result before. */
static const clavis_result *analyse(float *samples, size_t count)
{
    clavis_free(analysis);
    analysis = clavis_start(NULL, CLAVIS_SAMPLE_RATE, NULL);
    assert_true(clavis_feed(analysis, samples, count, NULL));
    free(samples);
    const clavis_result *result = clavis_finish(analysis, NULL);
    assert_non_null(result);
    for (size_t n = 1; n < result->bar_count; n++)
        assert_within(result->bars[n].start, result->bars[n - 1].end, 0);
    return result;
}

static const clavis_result *analyse_piece(piece plan)
{
    size_t count = 0;
    float *samples = piece_render(plan, &count);
    return analyse(samples, count);
}

static bool warns(const clavis_result *result, const char *code)
{
    for (size_t n = 0; n < result->warning_count; n++)
        if (!strcmp(result->warnings[n].code, code))
            return true;
    return false;
}

static void bars_follow_the_metre_and_the_tempo(void **state)
{
    (void)state;
    const piece plans[] = {{.beats_per_bar = 3, .bpm = 132}, {.beats_per_bar = 4, .bpm = 96}};
    for (size_t i = 0; i < COUNT(plans); i++) {
        const clavis_result *result = analyse_piece(plans[i]);
        assert_int_equal(result->beats_per_bar, plans[i].beats_per_bar);
        assert_within(result->bpm, plans[i].bpm, 1);
        assert_int_equal(result->bar_count, 12);
        for (size_t n = 0; n < 12; n++)
            assert_within(result->bars[n].start,
                          (double)n * plans[i].beats_per_bar * 60 / plans[i].bpm, 0.05);
    }
}

static void a_pickup_is_a_short_first_bar(void **state)
{
    (void)state;
    size_t count = 0;
    float *samples = piece_render((piece){0}, &count);
    const size_t cut = 3 * SECOND / 2;
    memmove(samples, samples + cut, (count - cut) * sizeof *samples);
    const clavis_result *result = analyse(samples, count - cut);
    assert_within(result->bars[0].start, 0, 0.05);
    assert_within(result->bars[0].end, 0.5, 0.05);
}

static void chords_and_a_far_modulation_are_found(void **state)
{
    (void)state;
    const clavis_result *result = analyse_piece((piece){
        .key = key_of(9, MINOR), .bars = 24, .middle_key = key_of(3, MAJOR), .middle_bars = 8});
    assert_string_equal(clavis_key_name(result->key), "A minor");
    assert_int_equal(result->segment_count, 3);
    assert_string_equal(clavis_key_name(result->segments[1].key), "Eb major");
    assert_in_range(result->segments[1].first_bar, 7, 9);
    assert_in_range(result->segments[1].last_bar, 14, 16);
    assert_string_equal(result->chords[0].name, "A:min");
    assert_memory_equal(result->chords[1].name, "D:min", 5);
    assert_within(result->chords[1].start, 2, 0.05);
}

static void a_long_silence_is_a_bar_without_a_key(void **state)
{
    (void)state;
    size_t count = 0;
    float *samples = piece_render((piece){.bars = 24}, &count);
    memset(samples + 16 * SECOND, 0, 16 * SECOND * sizeof *samples);
    const clavis_result *result = analyse(samples, count);
    assert_int_equal(result->segment_count, 3);
    assert_int_equal(result->segments[1].key, CLAVIS_NO_KEY);
    assert_within(result->segments[1].start, 16, 0.6);
    assert_within(result->segments[1].end, 32, 0.6);
}

static void music_without_a_pulse_still_has_bars(void **state)
{
    (void)state;
    const size_t count = 30 * SECOND;
    float *samples = calloc(count, sizeof *samples);
    const double notes[] = {65.41, 130.81, 196, 261.63, 329.63, 392};
    for (size_t note = 0; note < COUNT(notes); note++)
        for (int partial = 1; partial <= 4; partial++)
            add_sine(samples, count, partial * notes[note], 0.05 / partial);
    const clavis_result *result = analyse(samples, count);
    assert_string_equal(clavis_key_name(result->key), "C major");
    assert_true(warns(result, "no_steady_beat"));
    assert_in_range(result->bar_count, 5, 20);
}

static void what_is_not_music_has_no_key(void **state)
{
    (void)state;
    const char *const kinds[] = {"silence", "silence", "noise", "drums", "too_short"};
    for (uint32_t kind = 0, seed = 1; kind < COUNT(kinds); kind++) {
        const size_t count = kind == 4 ? 100 : 15 * SECOND;
        float *samples = calloc(count, sizeof *samples);
        for (size_t n = 0; kind && n < count; n++) {
            const double decay = kind == 3 ? exp(-(double)(n % 5000) / 600) : 1;
            samples[n] = kind == 1 ? 0.25F : (float)(decay * (next_uniform(&seed) - 0.5));
        }
        const clavis_result *result = analyse(samples, count);
        assert_int_equal(result->key, CLAVIS_NO_KEY);
        assert_true(warns(result, kinds[kind]));
    }
}

/* Bursts of noise at 120 bpm, which fade within a beat. */
static void add_drums(float *samples, size_t count)
{
    uint32_t seed = 1;
    for (size_t n = 0; n < count; n++)
        samples[n] +=
            (float)(exp(-fmod((double)n, (double)SECOND / 2) / 500) * (next_uniform(&seed) - 0.5));
}

static void drums_alone_have_an_exact_tempo_and_no_key(void **state)
{
    (void)state;
    float *samples = calloc(16 * SECOND, sizeof *samples);
    add_drums(samples, 16 * SECOND);
    const clavis_result *result = analyse(samples, 16 * SECOND);
    assert_int_equal(result->key, CLAVIS_NO_KEY);
    assert_within(result->bpm, 120, 0.005);
    assert_true(result->constant_tempo);
    assert_int_equal(result->beat_count, 32);
}

/* The three toms make a G major triad. */
static void tuned_drums_have_no_key(void **state)
{
    (void)state;
    const double hertz[] = {49, 0, 196, 0, 49, 146.83, 123.47, 98};
    const size_t count = 120 * SECOND;
    float *samples = calloc(count, sizeof *samples);
    add_drums(samples, count);
    for (size_t n = 0; n < count; n++) {
        const double time = (double)n / (double)SECOND, since = fmod(time, 0.25);
        const double cycles =
            hertz[(size_t)(4 * time) % COUNT(hertz)] * (since + 0.01 * (1 - exp(-since / 0.02)));
        samples[n] += (float)(0.4 * exp(-since / 0.15) * sin(2 * M_PI * cycles));
    }
    assert_true(warns(analyse(samples, count), "drums"));
}

static void a_long_drum_intro_has_bars_without_a_key(void **state)
{
    (void)state;
    size_t count = 0;
    float *samples = piece_render((piece){.bars = 32}, &count);
    memset(samples, 0, 48 * SECOND * sizeof *samples);
    add_drums(samples, count);
    const clavis_result *result = analyse(samples, count);
    assert_string_equal(clavis_key_name(result->key), "C major");
    assert_int_equal(result->segment_count, 2);
    assert_int_equal(result->segments[0].key, CLAVIS_NO_KEY);
    assert_within(result->segments[0].end, 48, 2.1);
    assert_within(result->beats[0].time, 0, 0.025);
}

static void one_note_has_no_sure_key(void **state)
{
    (void)state;
    const double notes[] = {50, 60, 130.81, 440};
    for (size_t i = 0; i < COUNT(notes); i++) {
        float *samples = calloc(10 * SECOND, sizeof *samples);
        for (int partial = 1; partial <= 8; partial++)
            add_sine(samples, 10 * SECOND, partial * notes[i], 0.1 / partial);
        const clavis_result *result = analyse(samples, 10 * SECOND);
        assert_true(result->key == CLAVIS_NO_KEY || result->confidence <= 0.5);
        assert_within(result->bpm, 0, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bars_follow_the_metre_and_the_tempo),
        cmocka_unit_test(a_pickup_is_a_short_first_bar),
        cmocka_unit_test(chords_and_a_far_modulation_are_found),
        cmocka_unit_test(a_long_silence_is_a_bar_without_a_key),
        cmocka_unit_test(music_without_a_pulse_still_has_bars),
        cmocka_unit_test(what_is_not_music_has_no_key),
        cmocka_unit_test(drums_alone_have_an_exact_tempo_and_no_key),
        cmocka_unit_test(tuned_drums_have_no_key),
        cmocka_unit_test(a_long_drum_intro_has_bars_without_a_key),
        cmocka_unit_test(one_note_has_no_sure_key),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    clavis_free(analysis);
    return failed;
}
