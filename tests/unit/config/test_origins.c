#include "support/unit.h"

#include "config/origins.h"

static const char list[] = "https://app.example, http://127.0.0.1:9000/";

static void a_url_must_match_in_scheme_host_and_port(void **state)
{
    (void)state;
    assert_true(origins_contain(list, "https://APP.example:443/hook?a=1"));
    assert_true(origins_contain(list, "http://127.0.0.1:9000"));
    const char *others[] = {
        "http://app.example/",
        "https://app.example:444/",
        "https://app.example.other.example/",
        "https://app.example@other.example/",
        "https://user@app.example/",
        "https://other.example/https://app.example",
        "https://other.example#app.example",
        "http://127.0.0.1:90000/",
        "ftp://app.example:443/",
        "app.example",
        "null",
        "",
    };
    for (size_t at = 0; at < COUNT(others); at++)
        if (origins_contain(list, others[at]))
            fail_msg("%s was let in", others[at]);
    assert_false(origins_contain(NULL, "https://app.example"));
}

static void a_list_holds_bare_origins_only(void **state)
{
    (void)state;
    assert_true(origins_check(list, "--flag", NULL));
    const char *wrong[] = {"app.example", "https://app.example/hooks", "https://*.example", "*"};
    for (size_t at = 0; at < COUNT(wrong); at++)
        assert_false(origins_check(wrong[at], "--flag", NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_url_must_match_in_scheme_host_and_port),
        cmocka_unit_test(a_list_holds_bare_origins_only),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
