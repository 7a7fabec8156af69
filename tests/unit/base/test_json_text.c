#include "support/unit.h"

#include "base/json_text.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

static json_t *through_json(const char *string)
{
    strbuf out = {0};
    json_text_add_string(&out, string);
    json_t *value = json_loads(out.bytes, JSON_DECODE_ANY, NULL);
    assert_null(strchr(out.bytes, '\n'));
    assert_true(json_is_string(value));
    free(out.bytes);
    return value;
}

static void text_comes_back_as_it_went_and_stray_bytes_as_latin_1(void **state)
{
    (void)state;
    const char *cases[][2] = {
        {"G♭ \"12\" \\ \n\t\x7f\xc2\x9b 𝄞", "G♭ \"12\" \\ \n\t\x7f\xc2\x9b 𝄞"},
        {"\xc9tude \xe2\x99", "Étude â\xc2\x99"},
    };
    for (size_t at = 0; at < COUNT(cases); at++) {
        json_t *value = through_json(cases[at][0]);
        assert_string_equal(json_string_value(value), cases[at][1]);
        json_decref(value);
    }
}

static void any_bytes_make_one_valid_string(void **state)
{
    (void)state;
    unsigned seed = 1;
    for (int round = 0; round < 5000; round++) {
        char string[9] = "";
        for (size_t at = 0; at + 1 < sizeof string; at++)
            string[at] = (char)rand_r(&seed);
        json_decref(through_json(string));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_comes_back_as_it_went_and_stray_bytes_as_latin_1),
        cmocka_unit_test(any_bytes_make_one_valid_string),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
