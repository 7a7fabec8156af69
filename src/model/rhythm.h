/* The rhythm network: from onsets and chroma to where beats and bar lines are likely. */
#ifndef CLAVIS_MODEL_RHYTHM_H
#define CLAVIS_MODEL_RHYTHM_H

#include "features/onsets.h"
#include "model/harmony.h"
#include "rhythm/activations.h"

/* The caller frees `activations->frames`, also after false, which means that memory ran out or
 * `stop` said so. */
bool rhythm_infer(const void *model, const onsets *bands, const harmony_output *harmony,
                  interrupt *stop, beat_activations *activations);

#endif
