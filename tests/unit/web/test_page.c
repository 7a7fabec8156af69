#include "support/unit.h"
#include "web/page.h"

#include <string.h>

static void files_are_found_whole_by_their_path(void **state)
{
    (void)state;
    page_file file = {.bytes = "", .media_type = ""};
    assert_true(page_find("/", &file));
    assert_string_equal(file.media_type, "text/html; charset=utf-8");
    assert_int_equal(file.size, strlen(file.bytes));
    assert_true(page_find("/assets/main.js", &file));
    assert_string_equal(file.media_type, "text/javascript; charset=utf-8");
}

static void no_other_path_is_found(void **state)
{
    (void)state;
    static const char *const paths[] = {"", "//", "/assets/", "/assets/main", "/assets/../page.c"};
    page_file file;
    for (size_t i = 0; i < COUNT(paths); i++)
        assert_false(page_find(paths[i], &file));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_are_found_whole_by_their_path),
        cmocka_unit_test(no_other_path_is_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
