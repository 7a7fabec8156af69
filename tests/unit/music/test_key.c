#include "music/key.h"
#include "support/unit.h"

static void relations_are_named_from_the_first_key(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"C", "C", "same"},           {"C", "Am", "relative"},        {"Am", "C", "relative"},
        {"C", "Cm", "parallel"},      {"F", "C", "dominant"},         {"Am", "Dm", "subdominant"},
        {"B", "C", "semitone_above"}, {"Cm", "Bm", "semitone_below"}, {"C", "Gm", "other"},
        {"Cm", "A", "other"},         {"C", "nothing", "other"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_string_equal(
            clavis_key_relation(clavis_key_parse(cases[i][0]), clavis_key_parse(cases[i][1])),
            cases[i][2]);
}

static void compatible_keys_are_neighbours_on_the_wheel(void **state)
{
    (void)state;
    static const char *const expected[] = {"12A", "12B", "1A", "11A"};
    clavis_key compatible[COMPATIBLE_KEYS];
    key_compatible(clavis_key_parse("C# minor"), compatible);
    for (size_t i = 0; i < COMPATIBLE_KEYS; i++)
        assert_string_equal(clavis_key_camelot(compatible[i]), expected[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(relations_are_named_from_the_first_key),
        cmocka_unit_test(compatible_keys_are_neighbours_on_the_wheel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
