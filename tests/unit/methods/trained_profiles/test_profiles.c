#include "methods/trained_profiles/profiles.h"

#include "support/signals.h"

#include <stdlib.h>
#include <string.h>

#define ELEVEN " 1 2 3 4 5 6 7 8 9 10 11"
#define HEAD "clavis-profiles 1\n"

static piece_chroma tonic_and_fifth(int tonic, double tonic_weight, double fifth_weight)
{
    piece_chroma chroma = {0};
    for (int span = 0; span < SPANS; span++) {
        chroma.span[span][tonic] = tonic_weight;
        chroma.span[span][pitch_class(tonic + FIFTH)] = fifth_weight;
    }
    return chroma;
}

static void training_averages_pieces_in_c_and_survives_its_file(void **state)
{
    (void)state;
    const piece_chroma g = tonic_and_fifth(7, 300, 100), d = tonic_and_fifth(2, 1, 1);
    profile_training training = {0};
    key_profiles profiles, read;
    clavis_error error;
    profiles_add(&training, &g, key_of(7, MAJOR));
    profiles_add(&training, &d, key_of(2, MAJOR));
    assert_false(profiles_average(&training, &profiles, &error));
    assert_non_null(strstr(error.detail, "none is in a minor key"));
    profiles_add(&training, &g, key_of(7, MINOR));
    assert_true(profiles_average(&training, &profiles, &error));
    assert_within(profiles.mode[MAJOR].span[SPAN_ENDING][0], 0.625, 0);
    assert_within(profiles.mode[MAJOR].span[SPAN_WHOLE][FIFTH], 0.375, 0);
    assert_within(profiles.mode[MINOR].span[SPAN_OPENING][0], 0.75, 0);

    char *text = profiles_print(&profiles);
    assert_true(profiles_parse(text, strlen(text), &read, &error));
    assert_memory_equal(&read, &profiles, sizeof read);
    free(text);
}

static void a_file_may_be_edited_on_windows(void **state)
{
    (void)state;
    const char text[] = "\xEF\xBB\xBF# ours\r\nclavis-profiles 1\r\n\r\n"
                        "minor ending" ELEVEN "\t0.5 # last\r\n minor opening" ELEVEN " 0\r\n"
                        "minor whole" ELEVEN " 0\r\nmajor whole" ELEVEN " 0\r\n"
                        "major opening" ELEVEN " 0\r\nmajor ending" ELEVEN " 0";
    key_profiles profiles;
    assert_true(profiles_parse(text, sizeof text - 1, &profiles, NULL));
    assert_within(profiles.mode[MINOR].span[SPAN_ENDING][11], 0.5, 0);
}

static void a_bad_file_is_refused_with_its_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "\"major whole\" is missing"},
        {"clavis-profiles 2\n", "line 1: expected \"clavis-profiles 1\""},
        {HEAD "dorian whole" ELEVEN " 0\n", "line 2: expected major or minor"},
        {HEAD "major\n", "line 2: expected major or minor"},
        {HEAD "major whole" ELEVEN "\n", "line 2: expected 12 numbers, found 11"},
        {HEAD "major whole" ELEVEN " 1 2\n", "found 13"},
        {HEAD "\nmajor whole" ELEVEN " nan\n", "line 3: \"nan\" is not a number"},
        {HEAD "major whole" ELEVEN " 1e300\n", "\"1e300\" is not a number within"},
        {HEAD "major whole 1 1 1 1 1 1 1 1 1 1 1 1\n", "twelve equal numbers"},
        {HEAD "major whole" ELEVEN " 0\nmajor whole" ELEVEN " 0\n", "line 3: a second"},
        {HEAD "major whole" ELEVEN " 0\n", "\"major opening\" is missing"},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        key_profiles profiles;
        clavis_error error;
        assert_false(profiles_parse(cases[i][0], strlen(cases[i][0]), &profiles, &error));
        assert_string_equal(error.code, "bad_option");
        if (!strstr(error.detail, cases[i][1]))
            fail_msg("\"%s\" lacks \"%s\"", error.detail, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(training_averages_pieces_in_c_and_survives_its_file),
        cmocka_unit_test(a_file_may_be_edited_on_windows),
        cmocka_unit_test(a_bad_file_is_refused_with_its_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
