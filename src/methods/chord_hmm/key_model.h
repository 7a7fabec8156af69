/* Noland and Sandler (2009), "The Basic Model": 24 hidden keys that emit chords or pairs of them.
 */
#ifndef CLAVIS_METHODS_CHORD_HMM_KEY_MODEL_H
#define CLAVIS_METHODS_CHORD_HMM_KEY_MODEL_H

#include "base/interrupt.h"
#include "music/chord.h"

typedef enum { RATINGS_PROBE_TONE_1, RATINGS_PROBE_TONE_2, RATINGS_FLAT } rating_set;

typedef struct {
    rating_set ratings;
    bool single_chords; /* as observations, in place of transitions */
    bool natural_minor; /* its chords are diatonic too, beside those of the harmonic minor */
    int iterations;     /* of expectation maximisation, at most */
    interrupt *stop;
} key_model;

/* The emission of `chord` after `previous` in `key`, before each key's are scaled to sum to 1. */
double emission_rating(const key_model *model, triad previous, triad chord, clavis_key key);

/* Fits the initial and transition probabilities to one track's chords, and gives the probability
 * of each key at each frame as [count][CLAVIS_KEYS]. False when memory runs out or `stop` says so.
 */
bool key_posteriors(const key_model *model, const triad *chords, size_t count, float *posterior);

#endif
