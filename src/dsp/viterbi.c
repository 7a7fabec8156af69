#include "dsp/viterbi.h"

#include <stdlib.h>
#include <string.h>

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
    hmm_initial_belief(model, score);
    for (size_t step = 0; step < model->steps; step++) {
        if (interrupt_poll_at(model->stop, step)) {
            free(origins);
            return false;
        }
        if (step)
            best_predecessors(model, score, origins + step * states);
        hmm_update_belief(score, hmm_likelihood_at(model, step), states);
    }
    size_t state = 0;
    for (size_t other = 1; other < states; other++)
        state = score[other] > score[state] ? other : state;
    for (size_t step = model->steps; step--; state = origins[step * states + state])
        path[step] = (uint16_t)state;
    free(origins);
    return true;
}
