/* Hidden Markov models in which any state may follow any other, after Rabiner (1989).
 * Everything is a plain probability, not a logarithm. A step that no state can explain counts as
 * having no evidence. */
#ifndef CLAVIS_DSP_HMM_H
#define CLAVIS_DSP_HMM_H

#include "base/interrupt.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { HMM_MAX_STATES = 512 };

typedef struct {
    size_t states;
    const float *initial;    /* [states]; NULL for a uniform distribution */
    const float *transition; /* [from][to] */

    size_t steps;
    const float *likelihood; /* rows of [states], each at any scale */
    const uint16_t *symbols; /* the row of `likelihood` for each step; NULL for a row a step */

    interrupt *stop; /* may be NULL */
} hmm;

/* The steps that viterbi.c and forward_backward.c share. */
const float *hmm_likelihood_at(const hmm *model, size_t step);
void hmm_initial_belief(const hmm *model, float *belief);

/* Multiplies `belief` by `evidence` and scales it to sum to 1. Returns the sum before scaling. */
float hmm_update_belief(float *restrict belief, const float *restrict evidence, size_t states);

#endif
