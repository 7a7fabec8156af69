#include "report/sample.h"

static void each_segment_is_a_line(void **state)
{
    (void)state;
    assert_string_equal(exported("lab", sample_analysis("a.ogg")),
                        "0.520\t3.020\tF# minor\n3.020\t5.000\tA major\n5.000\t8.000\tX\n");
}

static void without_bars_the_global_key_spans_what_was_analysed(void **state)
{
    (void)state;
    assert_string_equal(exported("lab", sample_without_bars()), "2.000\t5.000\tF# minor\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_segment_is_a_line),
        cmocka_unit_test(without_bars_the_global_key_spans_what_was_analysed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
