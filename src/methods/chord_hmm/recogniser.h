/* Noland and Sandler (2009), "Chromagram and Chord Recognition". */
#ifndef CLAVIS_METHODS_CHORD_HMM_RECOGNISER_H
#define CLAVIS_METHODS_CHORD_HMM_RECOGNISER_H

#include "music/chord.h"

/* The triad whose binary template (table 1) has the greatest product with the chroma, or NO_CHORD
 * if the chroma is as flat as that of percussion. Of an augmented triad's three names it gives the
 * one with the strongest root. */
triad recognise_chord(const double chroma[PITCH_CLASSES]);

#endif
