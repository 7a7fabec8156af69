#include "report/sample.h"

static void spans_become_times_and_durations(void **state)
{
    (void)state;
    const char *jams = exported("jams", sample_analysis("\"B\" side"));
    assert_contains(jams, "{\"title\":\"\\\"B\\\" side\",\"duration\":8.25,");
    assert_contains(jams,
                    "{\"time\":0.0,\"duration\":8.25,\"value\":\"F#:minor\",\"confidence\":0.91}");
    assert_contains(jams,
                    "{\"time\":3.02,\"duration\":1.98,\"value\":\"A:major\",\"confidence\":0.5}");
    assert_contains(jams, "{\"time\":5.0,\"duration\":3.0,\"value\":\"N\",\"confidence\":null}");
    assert_contains(jams, "{\"time\":0.52,\"duration\":0.0,\"value\":4,");
}

static void what_was_not_analysed_is_left_out(void **state)
{
    (void)state;
    const char *jams = exported("jams", sample_without_bars());
    assert_contains(jams, "{\"time\":2.0,\"duration\":3.0,\"value\":\"F#:minor\",");
    assert_null(strstr(jams, "\"local\""));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spans_become_times_and_durations),
        cmocka_unit_test(what_was_not_analysed_is_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
