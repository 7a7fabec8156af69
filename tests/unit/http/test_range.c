#include "support/unit.h"

#include "http/range.h"

static void assert_range(const char *header, int64_t first, int64_t size)
{
    byte_range range = {0};
    assert_true(range_parse(header, &range));
    assert_int_equal(range.first, first);
    assert_int_equal(range.size, size);
}

static void the_three_forms_are_read(void **state)
{
    (void)state;
    assert_range("bytes=0-0", 0, 1);
    assert_range("Bytes=500-999 ", 500, 500);
    assert_range("bytes=5000000000-", 5000000000, -1);
    assert_range("bytes=-500", -500, -1);
}

static void huge_numbers_do_not_wrap(void **state)
{
    (void)state;
    byte_range range = {0};
    assert_true(range_parse("bytes=1-18446744073709551617", &range));
    assert_true(range.size > INT64_C(1) << 50);
    assert_true(range_parse("bytes=18446744073709551617-", &range));
    assert_true(range.first > INT64_C(1) << 50);
}

static void anything_else_asks_for_the_whole(void **state)
{
    (void)state;
    static const char *const headers[] = {NULL,        "",          "bytes=",       "bytes=-",
                                          "bytes=5",   "bytes=5-4", "bytes=--1",    "bytes=+1-2",
                                          "items=0-1", "bytes=a-",  "bytes=0-1,5-6"};
    byte_range range = RANGE_WHOLE;
    for (size_t i = 0; i < COUNT(headers); i++)
        assert_false(range_parse(headers[i], &range));
    assert_int_equal(range.size, RANGE_WHOLE.size);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_three_forms_are_read),
        cmocka_unit_test(huge_numbers_do_not_wrap),
        cmocka_unit_test(anything_else_asks_for_the_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
