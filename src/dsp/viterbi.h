/* The Viterbi algorithm. */
#ifndef CLAVIS_DSP_VITERBI_H
#define CLAVIS_DSP_VITERBI_H

#include "dsp/hmm.h"

/* The likeliest sequence of states, into path[steps]. False when memory runs out or the model is
 * interrupted. */
bool hmm_viterbi(const hmm *model, uint16_t *path);

#endif
