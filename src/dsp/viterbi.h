/* Decoding of hidden Markov models in which any state may follow any other, after Rabiner (1989).
 * Everything is a plain probability, not a logarithm. A step that no state can explain counts as
 * having no evidence. A function that returns false has run out of memory. */
#ifndef CLAVIS_DSP_VITERBI_H
#define CLAVIS_DSP_VITERBI_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { HMM_MAX_STATES = 512 };

typedef struct {
    size_t states;
    const float *initial;    /* [states]; NULL for equal chances */
    const float *transition; /* [from][to] */

    size_t steps;
    const float *likelihood; /* rows of [states], each at any scale */
    const uint16_t *symbols; /* the row of `likelihood` for each step; NULL for a row a step */
} hmm;

/* The likeliest sequence of states, into path[steps]. */
bool hmm_viterbi(const hmm *model, uint16_t *path);

/* Forward-backward: the probability of each state at each step, into posterior[steps][states].
 * moves[from][to] gets the expected number of each transition, and `log_likelihood` the natural
 * logarithm of that of the observations; either may be NULL. */
bool hmm_posteriors(const hmm *model, float *posterior, double *moves, double *log_likelihood);

#endif
