/* Noland and Sandler (2009), "Chromagram and Chord Recognition". */
#ifndef CLAVIS_METHODS_CHORD_HMM_RECOGNISER_H
#define CLAVIS_METHODS_CHORD_HMM_RECOGNISER_H

#include "base/interrupt.h"
#include "methods/common/fine_chroma.h"
#include "music/chord.h"

/* The triad whose binary template (table 1) has the greatest product with the chroma, or NO_CHORD
 * if the chroma is as flat as that of percussion. Of an augmented triad's three names it gives the
 * one with the strongest root. */
triad recognise_chord(const double chroma[PITCH_CLASSES]);

/* Two steps before the templates, which the paper does without. */
typedef struct {
    double fifth_share; /* of each note, taken from the fifth above it as its third harmonic */
    size_t smoothing;   /* frames on either side that are added to each */
} chroma_cleaning;

/* A chord for each frame of a tuned chromagram. Silent frames have none. False if `stop` says so.
 */
bool recognise_chords(const fine_chroma *chroma, chroma_cleaning cleaning, interrupt *stop,
                      triad *chords);

#endif
