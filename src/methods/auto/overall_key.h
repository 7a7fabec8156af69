/* One key for the whole recording. */
#ifndef CLAVIS_METHODS_AUTO_OVERALL_KEY_H
#define CLAVIS_METHODS_AUTO_OVERALL_KEY_H

#include "model/harmony.h"

/* The probability of each key. `model` is as for weights_unpack. False when memory runs out. */
bool overall_key_rate(const void *model, const harmony_output *harmony, float song,
                      double confidence[CLAVIS_KEYS]);

#endif
