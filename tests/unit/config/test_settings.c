#include "support/unit.h"

#include "config/settings.h"

#include <stdlib.h>
#include <string.h>

#define READ(...) read_words((const char *[]){"serve", __VA_ARGS__, NULL})

static settings config;
static clavis_error error;

static bool read_words(const char **words)
{
    int count = 0;
    while (words[count])
        count++;
    return settings_read(&config, count, (char **)words, &error);
}

static int forget_variables(void **state)
{
    (void)state;
    return clearenv();
}

static void the_defaults_are_those_of_the_api(void **state)
{
    (void)state;
    assert_true(READ(NULL));
    assert_string_equal(config.listen, "127.0.0.1:8080");
    assert_int_equal(config.max_upload, 2147483648);
    assert_int_equal(config.max_duration, 12 * 3600);
    assert_int_equal(config.workers, config.cores);
    assert_null(config.cors_origins);
}

static void the_service_decodes_what_the_command_line_does(void **state)
{
    (void)state;
    assert_true(READ(NULL));
    const decode_limits limits = settings_decode_limits(&config);
    assert_memory_equal(&limits, &DECODE_DEFAULT_LIMITS, sizeof limits);
}

static void a_flag_wins_over_a_variable_and_that_over_the_default(void **state)
{
    (void)state;
    setenv("CLAVIS_MAX_QUEUE", "7", 1);
    setenv("CLAVIS_WORKERS", "nonsense", 1);
    setenv("CLAVIS_LEASE", "", 1);
    assert_true(READ("--workers", "0", "--max-upload=1.5m", "--retention", "2d"));
    assert_int_equal(config.max_queue, 7);
    assert_int_equal(config.workers, 0);
    assert_int_equal(config.lease, 30);
    assert_int_equal(config.max_upload, 1572864);
    assert_int_equal(config.retention, 172800);
    assert_false(READ(NULL));
    assert_non_null(strstr(error.detail, "CLAVIS_WORKERS"));
}

static void a_bad_value_names_its_flag(void **state)
{
    (void)state;
    const char *wrong[][2] = {
        {"--workers", "-1"},      {"--workers", "1.5"},   {"--workers", ""},
        {"--max-upload", "0"},    {"--max-upload", "2X"}, {"--max-upload", "9999999999999999999T"},
        {"--retention", "1week"}, {"--log-level", "1"},   {"--api-keys", ""},
        {"--data", NULL},         {"--max", "1"},
    };
    for (size_t at = 0; at < COUNT(wrong); at++) {
        assert_false(READ(wrong[at][0], wrong[at][1]));
        assert_non_null(strstr(error.detail, wrong[at][0]));
    }
    assert_false(READ("--api-key=sesame"));
    assert_null(strstr(error.detail, "sesame"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(the_defaults_are_those_of_the_api, forget_variables),
        cmocka_unit_test_setup(a_flag_wins_over_a_variable_and_that_over_the_default,
                               forget_variables),
        cmocka_unit_test_setup(the_service_decodes_what_the_command_line_does, forget_variables),
        cmocka_unit_test_setup(a_bad_value_names_its_flag, forget_variables),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
