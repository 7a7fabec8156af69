#include "music/chord.h"
#include "support/unit.h"

#include <string.h>

static void triads_have_their_notes(void **state)
{
    (void)state;
    static const int expected[][TRIAD_NOTES] = {{11, 3, 6}, {11, 2, 6}, {11, 2, 5}, {11, 3, 7}};
    for (triad_quality quality = TRIAD_MAJOR; quality <= TRIAD_AUGMENTED; quality++) {
        int notes[TRIAD_NOTES];
        triad_notes(triad_of(11, quality), notes);
        assert_memory_equal(notes, expected[quality], sizeof notes);
    }
}

static void roots_are_spelled_in_the_key(void **state)
{
    (void)state;
    static const struct {
        int root;
        triad_quality quality;
        const char *key, *name;
    } cases[] = {
        {8, TRIAD_MAJOR, "C# minor", "G#:maj"},  {8, TRIAD_MAJOR, "C major", "Ab:maj"},
        {6, TRIAD_MAJOR, "Db major", "Gb:maj"},  {6, TRIAD_MAJOR, "B minor", "F#:maj"},
        {3, TRIAD_MINOR, "F# major", "D#:min"},  {8, TRIAD_MINOR, "Eb minor", "Ab:min"},
        {10, TRIAD_MAJOR, "D major", "Bb:maj"},  {1, TRIAD_DIMINISHED, "D minor", "C#:dim"},
        {8, TRIAD_MINOR, "", "G#:min"},          {1, TRIAD_MAJOR, "", "Db:maj"},
        {11, TRIAD_MAJOR, "Eb minor", "Cb:maj"}, {5, TRIAD_DIMINISHED, "F# minor", "E#:dim"},
        {11, TRIAD_MAJOR, "F major", "B:maj"},   {2, TRIAD_MAJOR, "Db major", "D:maj"},
    };
    clavis_chord chord;
    for (size_t i = 0; i < COUNT(cases); i++) {
        triad_name(triad_of(cases[i].root, cases[i].quality), clavis_key_parse(cases[i].key),
                   &chord);
        assert_string_equal(chord.name, cases[i].name);
    }
    triad_name(NO_CHORD, 0, &chord);
    assert_string_equal(chord.name, "N");
}

static void no_spelling_changes_the_pitch_of_a_root(void **state)
{
    (void)state;
    for (clavis_key home = CLAVIS_NO_KEY; home < CLAVIS_KEYS; home++)
        for (clavis_key key = CLAVIS_NO_KEY; key < CLAVIS_KEYS; key++)
            for (triad each = 0; each < TRIADS; each++) {
                clavis_chord chord;
                triad_name(each, key, &chord);
                chord_respell(&chord, key, home);
                chord.name[strcspn(chord.name, ":")] = 0;
                assert_int_equal(clavis_key_parse(chord.name), triad_root(each));
            }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(triads_have_their_notes),
        cmocka_unit_test(roots_are_spelled_in_the_key),
        cmocka_unit_test(no_spelling_changes_the_pitch_of_a_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
