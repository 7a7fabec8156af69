#include "music/key.h"
#include "support/unit.h"

#include <string.h>

#include <stdio.h>

static void every_name_reads_back(void **state)
{
    (void)state;
    for (clavis_key key = 0; key < CLAVIS_KEYS; key++) {
        assert_int_equal(clavis_key_parse(clavis_key_name(key)), key);
        assert_int_equal(clavis_key_parse(clavis_key_id3(key)), key);
        assert_int_equal(clavis_key_parse(clavis_key_camelot(key)), key);
        assert_int_equal(clavis_key_parse(clavis_key_open_key(key)), key);
    }
    assert_null(clavis_key_name(CLAVIS_NO_KEY));
    assert_null(clavis_key_id3(CLAVIS_KEYS));
}

static void wheel_codes_follow_the_circle_of_fifths(void **state)
{
    (void)state;
    for (clavis_key key = 0; key < CLAVIS_KEYS; key++) {
        char code[16];
        snprintf(code, sizeof code, "%d%c", (key_fifths(key) + 7) % 12 + 1, "BA"[key_mode_of(key)]);
        assert_string_equal(clavis_key_camelot(key), code);
        snprintf(code, sizeof code, "%d%c", key_fifths(key) + 1, "dm"[key_mode_of(key)]);
        assert_string_equal(clavis_key_open_key(key), code);
    }
}

static void usual_spellings_are_read(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"f#m", "F# minor"},
        {"G♭ min", "F# minor"},
        {"11a", "F# minor"},
        {"4m", "F# minor"},
        {"F-sharp minor", "F# minor"},
        {" F♯:min\r\n", "F# minor"},
        {"08B", "C major"},
        {"CM", "C major"},
        {"B#", "C major"},
        {"bb", "Bb major"},
        {"bbm", "Bb minor"},
        {"bm", "B minor"},
        {"Cb major", "B major"},
        {"A FLAT MINOR", "G# minor"},
        {"D#_maj", "Eb major"},
        {"E\u00A0minor", "E minor"},
        {"F## minor", "G minor"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_int_equal(clavis_key_parse(cases[i][0]), clavis_key_parse(cases[i][1]));
    assert_string_equal(clavis_key_name(clavis_key_parse("Ab minor")), "G# minor");
    assert_string_equal(clavis_key_name(clavis_key_parse("A# major")), "Bb major");
}

static void anything_else_is_no_key(void **state)
{
    (void)state;
    static const char *const bad[] = {NULL, "",         " ",   "H minor",   "13A",  "0A",
                                      "8",  "C dorian", "Am7", "C major D", "C###", "Ebony"};
    for (size_t i = 0; i < COUNT(bad); i++)
        assert_int_equal(clavis_key_parse(bad[i]), CLAVIS_NO_KEY);
}

static void neighbours_are_spelled_to_suit_the_home_key(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"Db", "Gb major"},  {"F#", "D# minor"},  {"F#", "C# major"},
        {"Ebm", "Ab minor"}, {"Ebm", "Cb major"}, {"Db", "C# minor"},
        {"C", "Db major"},   {"C", "F# major"},   {"", "F# major"}};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_string_equal(
            clavis_key_name_in(clavis_key_parse(cases[i][1]), clavis_key_parse(cases[i][0])),
            cases[i][1]);
    assert_null(clavis_key_name_in(CLAVIS_NO_KEY, 0));
    for (clavis_key key = 0; key < CLAVIS_KEYS; key++) {
        assert_string_equal(clavis_key_name_in(key, key), clavis_key_name(key));
        for (clavis_key home = 0; home < CLAVIS_KEYS; home++) {
            const char *name = clavis_key_name_in(key, home),
                       *tonic = clavis_key_tonic_in(key, home);
            assert_int_equal(clavis_key_parse(name), key);
            assert_int_equal(clavis_key_parse(clavis_key_id3_in(key, home)), key);
            assert_memory_equal(name, tonic, strlen(tonic));
            assert_memory_equal(clavis_key_id3_in(key, home), tonic, strlen(tonic));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_name_reads_back),
        cmocka_unit_test(wheel_codes_follow_the_circle_of_fifths),
        cmocka_unit_test(usual_spellings_are_read),
        cmocka_unit_test(anything_else_is_no_key),
        cmocka_unit_test(neighbours_are_spelled_to_suit_the_home_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
