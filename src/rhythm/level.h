/* Settles one metrical level for each steady stretch, so that the beat does not halve or double
 * within it. */
#ifndef CLAVIS_RHYTHM_LEVEL_H
#define CLAVIS_RHYTHM_LEVEL_H

#include "base/array.h"
#include "rhythm/activations.h"

#include <stdbool.h>

/* Of the stretch that lasts longest. */
typedef struct {
    double confidence;        /* that its beats are at the right tempo */
    double alternative_ratio; /* of the other likely tempo to theirs: 2, 0.5, or 0 for none */
} level_rating;

/* `beats` holds clavis_beat items. With `keep`, they are only rated. False when memory runs out. */
bool level_settle(const beat_activations *activations, bool keep, array *beats,
                  level_rating *rating);

#endif
