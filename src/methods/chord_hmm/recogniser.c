#include "methods/chord_hmm/recogniser.h"

/* Any triad holds a quarter of a flat chroma. */
static const double LEAST_SHARE = 0.3;

triad recognise_chord(const double chroma[PITCH_CLASSES])
{
    double twice[2 * PITCH_CLASSES], total = 0;
    for (int note = 0; note < PITCH_CLASSES; note++) {
        twice[note] = twice[note + PITCH_CLASSES] = chroma[note];
        total += chroma[note];
    }
    triad best = NO_CHORD;
    double best_product = LEAST_SHARE * total;
    for (triad_quality quality = TRIAD_MAJOR; quality <= TRIAD_AUGMENTED; quality++) {
        int steps[TRIAD_NOTES];
        triad_notes(triad_of(0, quality), steps);
        for (int root = 0; root < PITCH_CLASSES; root++) {
            double third = twice[root + steps[1]], fifth = twice[root + steps[2]];
            double product = twice[root] + third + fifth;
            if (product > best_product &&
                (quality != TRIAD_AUGMENTED || (twice[root] >= third && twice[root] >= fifth))) {
                best = triad_of(root, quality);
                best_product = product;
            }
        }
    }
    return best;
}
