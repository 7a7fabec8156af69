#include "support/unit.h"

#include "base/strbuf.h"

#include <stdlib.h>

static void formatting_has_no_limit_of_length(void **state)
{
    (void)state;
    for (int width = 250; width < 260; width++) {
        strbuf out = {0};
        strbuf_add(&out, "a");
        strbuf_format(&out, "%*d", width, 7);
        assert_int_equal(out.size, width + 1);
        assert_string_equal(out.bytes + width, "7");
        free(out.bytes);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formatting_has_no_limit_of_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
