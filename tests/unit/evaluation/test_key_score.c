#include "evaluation/key_score.h"
#include "support/unit.h"

#include <math.h>

static void errors_earn_what_mirex_gives(void **state)
{
    (void)state;
    static const struct {
        const char *guess, *category;
        double credit;
    } cases[] = {{"Am", "right", 1},     {"Em", "fifth", 0.5},   {"Dm", "fourth", 0},
                 {"C", "relative", 0.3}, {"A", "parallel", 0.2}, {"E", "other", 0},
                 {"", "no_key", 0}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        key_category outcome = score_key(clavis_key_parse("Am"), clavis_key_parse(cases[i].guess));
        assert_string_equal(KEY_CATEGORY_NAMES[outcome], cases[i].category);
        assert_true(score_mirex(outcome) == cases[i].credit);
    }
}

static void local_accuracy_counts_labelled_time_only(void **state)
{
    (void)state;
    const key_span truth[] = {{0, 10, 0}, {20, 30, CLAVIS_NO_KEY}, {30, INFINITY, 7}};
    const key_span found[] = {{.start = 2, .end = 33, .key = 0},
                              {.start = 33, .end = 40, .key = 7}};
    assert_true(fabs(score_spans(truth, 3, found, 2, 40) - (8 + 7) / 20.0) < 0.006);
    assert_true(score_spans(truth, 3, NULL, 0, 40) == 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_earn_what_mirex_gives),
        cmocka_unit_test(local_accuracy_counts_labelled_time_only),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
