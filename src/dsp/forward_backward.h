/* The forward-backward algorithm. */
#ifndef CLAVIS_DSP_FORWARD_BACKWARD_H
#define CLAVIS_DSP_FORWARD_BACKWARD_H

#include "dsp/hmm.h"

/* The probability of each state at each step, into posterior[steps][states].
 * transition_counts[from][to] gets the expected number of each transition, and `log_likelihood` the
 * natural logarithm of that of the observations; either may be NULL. False when memory runs out or
 * the model is interrupted. */
bool hmm_posteriors(const hmm *model, float *posterior, double *transition_counts,
                    double *log_likelihood);

#endif
