/* The global key network. It weighs local keys and chords over the whole recording, its opening and
 * its ending, and has learned when an ending can be trusted. */
#ifndef CLAVIS_MODEL_GLOBAL_KEY_H
#define CLAVIS_MODEL_GLOBAL_KEY_H

#include "model/harmony.h"

/* False when memory runs out. */
bool global_key_infer(const void *model, const harmony_output *harmony, float logits[CLAVIS_KEYS]);

#endif
