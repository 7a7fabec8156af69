#include "methods/final_chord/decision.h"

#include "dsp/similarity.h"

#include <math.h>

enum { SCALE_NOTES = 7 };

/* For the scale of C major: F, C, G, D, A, E, B. */
static const double EXPONENTS[][SCALE_NOTES] = {
    [EXPONENTS_EQUAL] = {1, 1, 1, 1, 1, 1, 1},
    [EXPONENTS_TRIADS] = {1, 3, 2, 1, 2, 3, 1},
    [EXPONENTS_TEMPERLEY] = {3.75, 4.75, 3.00, 3.75, 4.25, 4.50, 3.75},
    [EXPONENTS_KRUMHANSL] = {4.04, 5.87, 4.27, 3.51, 5.00, 4.57, 3.20},
};

/* Synthetic sound can lack a pitch class altogether, which would make every product zero. */
static const double MIN_ENERGY = 1e-4;

void tonic_confidence(const double ending[PITCH_CLASSES], bool product, double tonic[PITCH_CLASSES])
{
    for (int root = 0; root < PITCH_CLASSES; root++)
        tonic[root] = fmax(MIN_ENERGY, ending[root]) *
                      (product ? fmax(MIN_ENERGY, ending[pitch_class(root + FIFTH)]) : 1);
    scale_to_unit_length(tonic, PITCH_CLASSES);
}

void scale_confidence(const double whole[PITCH_CLASSES], exponent_set exponents, bool product,
                      double scale[PITCH_CLASSES])
{
    for (int level = 0; level < PITCH_CLASSES; level++) {
        scale[level] = product ? 1 : 0;
        for (int note = 0; note < SCALE_NOTES; note++) {
            double energy = fmax(MIN_ENERGY, whole[pitch_class(level + (note - 1) * FIFTH)]);
            if (product)
                scale[level] *= pow(energy, EXPONENTS[exponents][note]);
            else
                scale[level] += energy * EXPONENTS[exponents][note];
        }
    }
    scale_to_unit_length(scale, PITCH_CLASSES);
}

void combined_confidence(const double tonic[PITCH_CLASSES], const double scale[PITCH_CLASSES],
                         double root_weight, double confidence[CLAVIS_KEYS])
{
    for (clavis_key key = 0; key < CLAVIS_KEYS; key++) {
        clavis_key major = key_mode_of(key) == MAJOR ? key : key_relative(key);
        confidence[key] = pow(tonic[key_tonic(key)], root_weight) * scale[key_tonic(major)];
    }
    scale_to_unit_length(confidence, CLAVIS_KEYS);
}
