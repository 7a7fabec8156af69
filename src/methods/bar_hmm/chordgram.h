/* Papadopoulos and Peeters (2012), III-D: how well each of the 24 triads fits each beat. */
#ifndef CLAVIS_METHODS_BAR_HMM_CHORDGRAM_H
#define CLAVIS_METHODS_BAR_HMM_CHORDGRAM_H

#include "methods/common/beat_grid.h"
#include "methods/common/fine_chroma.h"

typedef double chord_vector[MAJOR_MINOR_TRIADS];

/* The chroma of a triad whose notes have harmonics h of amplitude 0.6^(h-1). */
void chord_template(triad chord, double chroma[PITCH_CLASSES]);

/* A row for each span of the grid, which sums to 1, or is zero for silence. From malloc; NULL when
 * memory runs out. */
chord_vector *chordgram_make(const fine_chroma *chroma, double hop_seconds, const beat_grid *grid);

#endif
