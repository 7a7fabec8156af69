#include "dsp/similarity.h"

#include "support/signals.h"

static void vectors_scale_to_one_and_zeros_stay(void **state)
{
    (void)state;
    double sum[] = {1, 3}, length[] = {3, 4}, zeros[] = {0, 0};
    scale_to_unit_sum(sum, 2);
    scale_to_unit_length(length, 2);
    scale_to_unit_sum(zeros, 2);
    scale_to_unit_length(zeros, 2);
    assert_within(sum[1], 0.75, 1e-12);
    assert_within(length[1], 0.8, 1e-12);
    assert_within(zeros[0], 0, 0);
}

static void likeness_follows_its_definitions(void **state)
{
    (void)state;
    const double rising[] = {1, 2, 3}, bent[] = {1, 3, 2}, turned[] = {30, 10, 20};
    const double flat[] = {2, 2, 2}, zeros[] = {0, 0, 0};
    assert_within(cosine_similarity(rising, bent, 3), 13.0 / 14, 1e-12);
    assert_within(cosine_similarity(rising, zeros, 3), 0, 0);
    assert_within(shifted_correlation(rising, bent, 3, 0), 0.5, 1e-12);
    assert_within(shifted_correlation(turned, rising, 3, 1), 1, 1e-12);
    assert_within(shifted_correlation(flat, rising, 3, 0), 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vectors_scale_to_one_and_zeros_stay),
        cmocka_unit_test(likeness_follows_its_definitions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
