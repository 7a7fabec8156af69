/* Beats, their places in the bar, and how sure their tempo is. */
#ifndef CLAVIS_METHODS_AUTO_TEMPO_H
#define CLAVIS_METHODS_AUTO_TEMPO_H

#include "methods/method.h"
#include "rhythm/activations.h"

/* Fills the beats, metre and tempo of a timeline; the caller's beats are taken as they are. False
 * when memory runs out or the analysis is interrupted. */
bool tempo_find(const beat_activations *activations, const method_input *input, timeline *found);

#endif
