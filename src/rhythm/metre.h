/* Counts beats into bars. */
#ifndef CLAVIS_RHYTHM_METRE_H
#define CLAVIS_RHYTHM_METRE_H

#include "rhythm/activations.h"

#include <clavis/clavis.h>

/* Gives a position to each beat whose position is 0, and keeps the others. `beats_per_bar` is the
 * caller's, or 0. False when memory runs out. */
bool metre_count(const beat_activations *activations, int beats_per_bar, clavis_beat *beats,
                 size_t count);

/* The commonest number of beats in a bar; 0 without beats. */
int metre_commonest(const clavis_beat *beats, size_t count);

#endif
