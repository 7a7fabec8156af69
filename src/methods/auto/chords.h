/* Chords that change on beats, or between them. */
#ifndef CLAVIS_METHODS_AUTO_CHORDS_H
#define CLAVIS_METHODS_AUTO_CHORDS_H

#include "methods/method.h"
#include "model/harmony.h"

/* Adds chords that span the bars of a timeline. False when memory runs out. */
bool chords_choose(const harmony_output *harmony, timeline *found);

#endif
