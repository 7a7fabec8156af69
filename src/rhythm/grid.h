/* Finds the stretches that one even grid explains, as it does sequenced music, and puts their beats
 * on it: through breakdowns, half-time sections and intros too. Played music keeps its beats. */
#ifndef CLAVIS_RHYTHM_GRID_H
#define CLAVIS_RHYTHM_GRID_H

#include "base/array.h"
#include "rhythm/activations.h"

#include <stdbool.h>

/* `beats` holds clavis_beat items. False when memory runs out. */
bool grid_fit(const beat_activations *activations, array *beats);

#endif
