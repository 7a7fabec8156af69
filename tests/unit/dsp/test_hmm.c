/* Viterbi and forward-backward, against the same enumeration of all paths. */
#include "dsp/forward_backward.h"
#include "dsp/viterbi.h"

#include "support/signals.h"

enum { STATES = 3, STEPS = 6, PATHS = 729 };

typedef struct {
    double total, best, posterior[STEPS][STATES], transition_counts[STATES][STATES];
    uint16_t path[STEPS];
} all_paths;

static all_paths enumerate(const hmm *model)
{
    all_paths sum = {0};
    for (int code = 0; code < PATHS; code++) {
        uint16_t path[STEPS];
        double chance = 1;
        for (int step = 0, rest = code; step < STEPS; step++, rest /= STATES) {
            path[step] = (uint16_t)(rest % STATES);
            chance *= step ? model->transition[path[step - 1] * STATES + path[step]]
                           : model->initial[path[0]];
            chance *= model->likelihood[step * STATES + path[step]];
        }
        for (int step = 0; step < STEPS; step++) {
            sum.posterior[step][path[step]] += chance;
            if (step)
                sum.transition_counts[path[step - 1]][path[step]] += chance;
            if (chance > sum.best)
                sum.path[step] = path[step];
        }
        sum.total += chance;
        sum.best = fmax(sum.best, chance);
    }
    return sum;
}

static void randomise(float *values, size_t count, uint32_t *seed)
{
    for (size_t i = 0; i < count; i++)
        values[i] = (float)next_uniform(seed);
}

static void decoding_agrees_with_trying_every_path(void **state)
{
    (void)state;
    for (uint32_t round = 0, seed = 1; round < 30; round++) {
        float initial[STATES], transition[STATES * STATES], likelihood[STEPS * STATES];
        randomise(initial, COUNT(initial), &seed);
        randomise(transition, COUNT(transition), &seed);
        randomise(likelihood, COUNT(likelihood), &seed);
        const hmm model = {STATES, initial, transition, STEPS, likelihood, NULL, NULL};
        const all_paths expected = enumerate(&model);

        uint16_t path[STEPS];
        assert_true(hmm_viterbi(&model, path));
        assert_memory_equal(path, expected.path, sizeof path);
        float posterior[STEPS * STATES];
        double transition_counts[STATES * STATES], fit;
        assert_true(hmm_posteriors(&model, posterior, transition_counts, &fit));
        assert_within(fit, log(expected.total), 1e-4);
        for (int i = 0; i < STEPS * STATES; i++)
            assert_within(posterior[i], expected.posterior[i / STATES][i % STATES] / expected.total,
                          1e-5);
        for (int i = 0; i < STATES * STATES; i++)
            assert_within(transition_counts[i],
                          expected.transition_counts[i / STATES][i % STATES] / expected.total,
                          1e-4);
    }
}

static void a_long_run_with_impossible_steps_neither_underflows_nor_loses_transitions(void **state)
{
    (void)state;
    enum { LONG = 5000 };
    const float transition[] = {0.9F, 0.1F, 0.1F, 0.9F};
    const float emission[] = {1e-3F, 1e-9F, 1e-9F, 1e-3F, 0, 0};
    static uint16_t symbols[LONG], path[LONG];
    static float posterior[2 * LONG];
    for (int step = 0; step < LONG; step++)
        symbols[step] = step % 100 == 50 ? 2 : step >= LONG / 2;
    const hmm model = {2, NULL, transition, LONG, emission, symbols, NULL};
    double transition_counts[4];
    assert_true(hmm_viterbi(&model, path));
    assert_true(hmm_posteriors(&model, posterior, transition_counts, NULL));
    for (int step = 0; step < LONG; step++) {
        assert_int_equal(path[step], step >= LONG / 2);
        assert_true(posterior[2 * step + path[step]] > 0.98);
    }
    assert_within(transition_counts[0] + transition_counts[1] + transition_counts[2] +
                      transition_counts[3],
                  LONG - 1, 0.01);
    assert_within(transition_counts[1] - transition_counts[2], 1, 0.01);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(decoding_agrees_with_trying_every_path),
        cmocka_unit_test(a_long_run_with_impossible_steps_neither_underflows_nor_loses_transitions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
