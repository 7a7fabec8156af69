#include "methods/common/ratings.h"

#include "dsp/similarity.h"

/* By the key's mode, the triad's quality, and its root in semitones above the tonic. */
static const double CHORD_RATINGS[2][3][PITCH_CLASSES] = {
    {
        {6.66, 4.71, 4.60, 4.31, 4.64, 5.59, 4.36, 5.33, 5.01, 4.64, 4.73, 4.67},
        {3.75, 2.59, 3.12, 2.18, 2.76, 3.19, 2.13, 2.68, 2.61, 3.62, 2.56, 2.76},
        {3.27, 2.70, 2.59, 2.79, 2.64, 2.54, 3.25, 2.58, 2.36, 3.35, 2.38, 2.64},
    },
    {
        {5.30, 4.11, 3.83, 4.14, 3.99, 4.41, 3.92, 4.38, 4.45, 3.69, 4.22, 3.85},
        {5.90, 3.08, 3.25, 3.50, 3.33, 4.60, 2.98, 3.48, 3.53, 3.78, 3.13, 3.14},
        {3.93, 2.84, 3.43, 3.42, 3.51, 3.41, 3.91, 3.16, 3.17, 4.10, 3.10, 3.18},
    },
};

static const double PROGRESSION_RATINGS[7][7] = {
    {0, 5.10, 4.78, 5.91, 5.94, 5.26, 4.57}, /* from I */
    {5.69, 0, 4.00, 4.76, 6.10, 4.97, 5.41}, /* from ii */
    {5.38, 4.47, 0, 4.63, 5.03, 4.60, 4.47}, /* from iii */
    {5.94, 5.00, 4.22, 0, 6.00, 4.35, 4.79}, /* from IV */
    {6.19, 4.79, 4.47, 5.51, 0, 5.19, 4.85}, /* from V */
    {5.04, 5.44, 4.72, 5.07, 5.56, 0, 4.50}, /* from vi */
    {5.85, 4.16, 4.16, 4.53, 5.16, 4.19, 0}, /* from vii */
};

void key_transitions(float probability[CLAVIS_KEYS][CLAVIS_KEYS])
{
    for (clavis_key from = 0; from < CLAVIS_KEYS; from++) {
        double row[CLAVIS_KEYS];
        for (clavis_key to = 0; to < CLAVIS_KEYS; to++)
            row[to] = 1 + shifted_correlation(KRUMHANSL_PROFILES[key_mode_of(from)],
                                              KRUMHANSL_PROFILES[key_mode_of(to)], PITCH_CLASSES,
                                              (size_t)pitch_class(to - from));
        scale_to_unit_sum(row, CLAVIS_KEYS);
        for (clavis_key to = 0; to < CLAVIS_KEYS; to++)
            probability[from][to] = (float)row[to];
    }
}

double chord_rating(triad chord, clavis_key key)
{
    int root = pitch_class(triad_root(chord) - key_tonic(key));
    return CHORD_RATINGS[key_mode_of(key)][triad_quality_of(chord)][root];
}

double progression_rating(int from_degree, int to_degree)
{
    return PROGRESSION_RATINGS[from_degree][to_degree];
}
