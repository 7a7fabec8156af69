/* How listeners rate keys and chords, from Krumhansl (1990), Cognitive Foundations of Musical
 * Pitch. Ratings run from 1 (fits poorly) to 7. */
#ifndef CLAVIS_METHODS_COMMON_RATINGS_H
#define CLAVIS_METHODS_COMMON_RATINGS_H

#include "music/chord.h"

/* The probability of going from one key to the next: the correlation of their profiles (p. 38) plus
 * 1, scaled so that each row sums to 1. */
void key_transitions(float probability[CLAVIS_KEYS][CLAVIS_KEYS]);

/* How well a major, minor or diminished triad fits a key (p. 171). */
double chord_rating(triad chord, clavis_key key);

/* How well the triad on one degree of the scale follows that on another (p. 193). The tonic is
 * degree 0, and the two degrees differ. */
double progression_rating(int from_degree, int to_degree);

#endif
