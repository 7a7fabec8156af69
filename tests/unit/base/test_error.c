#include "base/error.h"
#include "support/unit.h"

#include <string.h>

static void a_long_detail_stays_valid_text(void **state)
{
    (void)state;
    char flats[601] = "";
    for (size_t i = 0; i < 600; i++)
        flats[i] = "♭"[i % 3];
    clavis_error error;
    assert_false(fail(&error, "bad_option", "\xE9: %s", flats));
    assert_string_equal(error.code, "bad_option");
    assert_int_equal(strlen(error.detail), strlen("é: ") + 105 * strlen("♭"));
    assert_memory_equal(error.detail, "é: ♭", strlen("é: ♭"));
    assert_false(fail_out_of_memory(NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_detail_stays_valid_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
