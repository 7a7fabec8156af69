#include "dsp/hmm.h"

#include <float.h>

/* Smaller probabilities become zero, since arithmetic on denormal numbers is very slow. */
static const float NEGLIGIBLE = 1e-20F;

const float *hmm_likelihood_at(const hmm *model, size_t step)
{
    return model->likelihood + model->states * (model->symbols ? model->symbols[step] : step);
}

void hmm_initial_belief(const hmm *model, float *belief)
{
    for (size_t state = 0; state < model->states; state++)
        belief[state] = model->initial ? model->initial[state] : 1 / (float)model->states;
}

float hmm_update_belief(float *restrict belief, const float *restrict evidence, size_t states)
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
