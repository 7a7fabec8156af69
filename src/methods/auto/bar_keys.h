/* A key for each bar. */
#ifndef CLAVIS_METHODS_AUTO_BAR_KEYS_H
#define CLAVIS_METHODS_AUTO_BAR_KEYS_H

#include "methods/method.h"
#include "model/harmony.h"

/* Fills the keys of the bars of `found`, which has its global key, and their scores if asked. False
 * when memory runs out. */
bool bar_keys_choose(const harmony_output *harmony, bool with_scores, estimate *found);

#endif
