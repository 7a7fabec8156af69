/* How far a recording's pitches lie from equal temperament on A = 440 Hz. */
#ifndef CLAVIS_FEATURES_TUNING_H
#define CLAVIS_FEATURES_TUNING_H

#include <stddef.h>

/* Starts zeroed. */
typedef struct {
    float weights[100]; /* of spectral peaks, by cents above the semitone below */
} tuning;

/* Counts the peaks of a Hann-windowed power spectrum that reaches past 2 kHz. */
void tuning_add(tuning *peaks, const float *power, double bin_hz);

/* From -55 up to 45: ensembles tune far flat more often than far sharp. NaN without any peak. */
double tuning_cents(const tuning *peaks);

#endif
