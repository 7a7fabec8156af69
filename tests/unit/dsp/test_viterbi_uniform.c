#include "dsp/viterbi_uniform.h"
#include "support/unit.h"

#include <stdlib.h>
#include <string.h>

/* Each span gives one point to the label that its digit names, and a change costs 1.25. */
static float score_digit(const void *digits, size_t span, float *scores)
{
    for (int label = 0; label < 3; label++)
        scores[label] = ((const char *)digits)[span] - '0' == label;
    return 1.25F;
}

static void short_excursions_are_not_worth_two_changes(void **state)
{
    (void)state;
    const char *observed = "100011000222000111";
    const char *expected = "000000000222000111";
    uint8_t *path = viterbi_uniform(strlen(observed), 3, score_digit, observed);
    for (size_t span = 0; observed[span]; span++)
        assert_int_equal(path[span], expected[span] - '0');
    free(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_excursions_are_not_worth_two_changes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
