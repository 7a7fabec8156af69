/* Papadopoulos and Peeters (2012), III-C: chords and downbeats together, from a hidden Markov model
 * whose states pair a chord with a position in the bar. */
#ifndef CLAVIS_METHODS_BAR_HMM_DOWNBEATS_H
#define CLAVIS_METHODS_BAR_HMM_DOWNBEATS_H

#include "methods/bar_hmm/chordgram.h"

/* Gives each span its chord and, where it has none, its position, and marks those that start a
 * bar. With a `beats_per_bar` of 0 it takes the likelier of mostly 4/4 and mostly 3/4. False when
 * memory runs out or `stop` says so. */
bool decode_chords_and_downbeats(beat_grid *grid, chord_vector *chordgram, int beats_per_bar,
                                 interrupt *stop);

#endif
