#include "base/utf8.h"
#include "support/unit.h"

#include <stdlib.h>
#include <string.h>

static void scrubbing_keeps_text_and_mends_the_rest(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"Étude nº 3 ♭ 🎹", "Étude nº 3 ♭ 🎹"},
        {"\xC9tude", "Étude"},
        {"a\nb\x1B[0m\x7F", "a\uFFFDb\uFFFD[0m\uFFFD"},
        {"\xC0\xAF", "À¯"},           /* an overlong slash */
        {"\xED\xA1\xA1", "í¡¡"},      /* a surrogate */
        {"\xF4\xA1\xA1\xA1", "ô¡¡¡"}, /* past U+10FFFF */
        {"cut \xE2\xA1", "cut â¡"},
        {"\x85\xC2\x9B", "\uFFFD\uFFFD"}, /* C1 controls, raw and encoded */
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        char *scrubbed = utf8_scrubbed(cases[i][0]);
        assert_string_equal(scrubbed, cases[i][1]);
        free(scrubbed);
    }
}

static void scrubbing_cuts_between_characters(void **state)
{
    (void)state;
    char out[5];
    assert_int_equal(utf8_scrub(out, sizeof out, "ab♭c"), 2);
    assert_string_equal(out, "ab");
    assert_int_equal(utf8_scrub(out, sizeof out, "a♭c"), 4);
    assert_string_equal(out, "a♭");
}

static void decoding_stays_within_its_size(void **state)
{
    (void)state;
    uint32_t code_point = 0;
    assert_int_equal(utf8_decode("♭", 3, &code_point), 3);
    assert_int_equal(code_point, 0x266D);
    assert_int_equal(utf8_decode("♭", 2, NULL), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scrubbing_keeps_text_and_mends_the_rest),
        cmocka_unit_test(scrubbing_cuts_between_characters),
        cmocka_unit_test(decoding_stays_within_its_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
