/* Bars that cover all the music: from downbeats, and where there are none, from changes of harmony.
 */
#ifndef CLAVIS_METHODS_AUTO_BARS_H
#define CLAVIS_METHODS_AUTO_BARS_H

#include "methods/method.h"
#include "model/harmony.h"

/* Adds keyless bars to a timeline that has its beats. A long silence is a bar of its own. False
 * when memory runs out. */
bool bars_find(const harmony_output *harmony, double seconds, timeline *found);

#endif
