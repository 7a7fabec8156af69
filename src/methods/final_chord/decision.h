/* Weiss (2013), 3.2.2 to 3.4: a key from the chroma of the final chord and of the whole piece.
 * Vectors run from C upwards by semitones; the paper's order of fifths is only for its figures. */
#ifndef CLAVIS_METHODS_FINAL_CHORD_DECISION_H
#define CLAVIS_METHODS_FINAL_CHORD_DECISION_H

#include "music/key.h"

/* m(1) to m(4). */
typedef enum {
    EXPONENTS_EQUAL,
    EXPONENTS_TRIADS,
    EXPONENTS_TEMPERLEY,
    EXPONENTS_KRUMHANSL
} exponent_set;

/* Eqs. 8 and 10. Without `product` it is the chroma itself, as in the paper's run E1. */
void tonic_confidence(const double ending[PITCH_CLASSES], bool product,
                      double tonic[PITCH_CLASSES]);

/* Eqs. 11 and 12, by the tonic of the major scale. Without `product` it is a weighted sum, as in
 * run E2. */
void scale_confidence(const double whole[PITCH_CLASSES], exponent_set exponents, bool product,
                      double scale[PITCH_CLASSES]);

/* Eqs. 13 to 16; `root_weight` is s. */
void combined_confidence(const double tonic[PITCH_CLASSES], const double scale[PITCH_CLASSES],
                         double root_weight, double confidence[CLAVIS_KEYS]);

#endif
