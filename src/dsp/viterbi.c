#include "dsp/viterbi.h"

#include "dsp/kernels.h"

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

/* Multiplies `belief` by `evidence` and scales it to sum to 1. Returns the sum before scaling. */
static float weigh(float *restrict belief, const float *restrict evidence, size_t states)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t state = 0; state < states; state++)
        sum += belief[state] * evidence[state];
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

/* Moves are counted as one matrix product over this many steps. */
enum { BATCH = 64 };

/* Matrices whose rows are padded to the width that the vector kernels need. */
typedef struct {
    const kernels *fast;
    size_t states, width;
    float *onward, *backward; /* the transitions as [from][to] and as [to][from] */
    float *gains;             /* [BATCH][width] */
    float *filtered;          /* [states][BATCH] */
    float *batch_moves;       /* [from][to] */
} workspace;

static bool prepare(const hmm *model, workspace *work)
{
    const size_t states = model->states;
    const size_t width = (states + KERNEL_COLUMNS - 1) / KERNEL_COLUMNS * KERNEL_COLUMNS;
    *work = (workspace){.fast = kernels_best(), .states = states, .width = width};
    work->onward = calloc(3 * states + 2 * (size_t)BATCH, width * sizeof(float));
    if (!work->onward)
        return false;
    work->backward = work->onward + states * width;
    work->batch_moves = work->backward + states * width;
    work->gains = work->batch_moves + states * width;
    work->filtered = work->gains + BATCH * width;
    for (size_t from = 0; from < states; from++)
        for (size_t to = 0; to < states; to++)
            work->onward[from * width + to] = work->backward[to * width + from] =
                model->transition[from * states + to];
    return true;
}

static void propagate(const workspace *work, const float *vector, const float *matrix, float *out)
{
    memset(out, 0, work->width * sizeof *out);
    work->fast->multiply_add(vector, work->states, matrix, 1, work->states, work->width, out);
}

static double forward(const hmm *model, const workspace *work, float *filtered)
{
    double log_likelihood = 0;
    float belief[HMM_MAX_STATES];
    initial_belief(model, belief);
    for (size_t step = 0; step < model->steps; step++, filtered += model->states) {
        log_likelihood += logf(weigh(belief, likelihood_at(model, step), model->states));
        memcpy(filtered, belief, model->states * sizeof *belief);
        propagate(work, filtered, work->onward, belief);
    }
    return log_likelihood;
}

static void count_moves(const workspace *work, size_t steps, double *moves)
{
    const size_t states = work->states, width = work->width;
    memset(work->batch_moves, 0, states * width * sizeof(float));
    work->fast->multiply_add(work->filtered, BATCH, work->gains, states, steps, width,
                             work->batch_moves);
    for (size_t from = 0; from < states; from++)
        for (size_t to = 0; to < states; to++)
            moves[from * states + to] +=
                work->batch_moves[from * width + to] * work->onward[from * width + to];
}

/* The backward pass in its smoothing form, which needs no second scaling: a move from i to j has
 * probability filtered[i] * transition[i][j] * gain[j], where gain is posterior over predicted. */
static void smooth(const workspace *work, size_t steps, float *posterior, double *moves)
{
    const size_t states = work->states;
    for (size_t batched = 0; steps > 1; steps--) {
        float *now = posterior + (steps - 2) * states, *gain = work->gains + batched * work->width;
        float support[HMM_MAX_STATES];
        propagate(work, now, work->onward, gain);
        for (size_t state = 0; state < states; state++)
            gain[state] = now[states + state] / (gain[state] + FLT_MIN);
        for (size_t state = 0; state < states; state++)
            work->filtered[state * BATCH + batched] = now[state];
        propagate(work, gain, work->backward, support);
        weigh(now, support, states);
        if (++batched == BATCH || steps == 2) {
            if (moves)
                count_moves(work, batched, moves);
            batched = 0;
        }
    }
}

bool hmm_posteriors(const hmm *model, float *posterior, double *moves, double *log_likelihood)
{
    workspace work;
    if (!prepare(model, &work))
        return false;
    if (moves)
        memset(moves, 0, model->states * model->states * sizeof *moves);
    const double fit = forward(model, &work, posterior);
    if (log_likelihood)
        *log_likelihood = fit;
    smooth(&work, model->steps, posterior, moves);
    free(work.onward);
    return true;
}
