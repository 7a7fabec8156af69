#include "dsp/viterbi.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Smaller probabilities become zero, since arithmetic on denormal numbers is very slow. */
static const float NEGLIGIBLE = 1e-20F;

static const float *likelihood_at(const hmm *model, size_t step)
{
    return model->likelihood + model->states * (model->symbols ? model->symbols[step] : step);
}

static void initial_belief(const hmm *model, float *belief)
{
    for (size_t state = 0; state < model->states; state++)
        belief[state] = model->initial ? model->initial[state] : 1 / (float)model->states;
}

static float dot(const float *left, const float *right, size_t count)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++)
        sum += left[i] * right[i];
    return sum;
}

/* Multiplies `belief` by `evidence` and scales it to sum to 1. Returns the sum before scaling. */
static float weigh(float *restrict belief, const float *restrict evidence, size_t states)
{
    float sum = dot(belief, evidence, states);
    if (sum < FLT_MIN)
        return 1;
    float scale = 1 / sum;
    for (size_t state = 0; state < states; state++) {
        float weighed = belief[state] * evidence[state] * scale;
        belief[state] = weighed < NEGLIGIBLE ? 0 : weighed;
    }
    return sum;
}

static void best_predecessors(const hmm *model, float *score, uint16_t *origins)
{
    const size_t states = model->states;
    float best[HMM_MAX_STATES];
    int32_t origin[HMM_MAX_STATES];
    memset(best, 0, states * sizeof *best);
    memset(origin, 0, states * sizeof *origin);
    for (size_t from = 0; from < states; from++) {
        const float *row = model->transition + from * states;
        const float so_far = score[from];
        if (so_far == 0)
            continue;
        for (size_t to = 0; to < states; to++) {
            float candidate = so_far * row[to];
            int32_t better = -(candidate > best[to]);
            origin[to] = (origin[to] & ~better) | ((int32_t)from & better);
            best[to] = candidate > best[to] ? candidate : best[to];
        }
    }
    for (size_t state = 0; state < states; state++) {
        score[state] = best[state];
        origins[state] = (uint16_t)origin[state];
    }
}

bool hmm_viterbi(const hmm *model, uint16_t *path)
{
    const size_t states = model->states;
    if (!model->steps)
        return true;
    uint16_t *origins = calloc(model->steps, states * sizeof *origins);
    if (!origins)
        return false;
    float score[HMM_MAX_STATES] = {0};
    initial_belief(model, score);
    for (size_t step = 0; step < model->steps; step++) {
        if (step)
            best_predecessors(model, score, origins + step * states);
        weigh(score, likelihood_at(model, step), states);
    }
    size_t state = 0;
    for (size_t other = 1; other < states; other++)
        state = score[other] > score[state] ? other : state;
    for (size_t step = model->steps; step--; state = origins[step * states + state])
        path[step] = (uint16_t)state;
    free(origins);
    return true;
}

static void predict(const hmm *model, const float *restrict before, float *restrict after)
{
    const size_t states = model->states;
    memset(after, 0, states * sizeof *after);
    for (size_t from = 0; from < states; from++)
        for (size_t to = 0; to < states; to++)
            after[to] += before[from] * model->transition[from * states + to];
}

static double forward(const hmm *model, float *belief)
{
    double log_likelihood = 0;
    for (size_t step = 0; step < model->steps; step++, belief += model->states) {
        if (step)
            predict(model, belief - model->states, belief);
        else
            initial_belief(model, belief);
        log_likelihood += logf(weigh(belief, likelihood_at(model, step), model->states));
    }
    return log_likelihood;
}

/* The backward pass in its smoothing form, which needs no second scaling: a move from i to j has
 * probability filtered[i] * transition[i][j] * posterior[j] / predicted[j]. */
double hmm_posteriors(const hmm *model, float *posterior, double *moves)
{
    const size_t states = model->states;
    const double log_likelihood = forward(model, posterior);
    if (moves)
        memset(moves, 0, states * states * sizeof *moves);
    for (size_t step = model->steps; step > 1; step--) {
        const float *next = posterior + (step - 1) * states;
        float *now = posterior + (step - 2) * states;
        float gain[HMM_MAX_STATES], support[HMM_MAX_STATES];
        predict(model, now, gain);
        for (size_t to = 0; to < states; to++)
            gain[to] = next[to] / (gain[to] + FLT_MIN);
        for (size_t from = 0; from < states; from++) {
            support[from] = dot(model->transition + from * states, gain, states);
            if (moves)
                for (size_t to = 0; to < states; to++)
                    moves[from * states + to] += now[from] * gain[to];
        }
        weigh(now, support, states);
    }
    for (size_t move = 0; moves && move < states * states; move++)
        moves[move] *= model->transition[move];
    return log_likelihood;
}
