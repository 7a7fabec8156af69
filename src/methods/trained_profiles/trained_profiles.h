/* What training needs of the method, beyond method.h. */
#ifndef CLAVIS_METHODS_TRAINED_PROFILES_TRAINED_PROFILES_H
#define CLAVIS_METHODS_TRAINED_PROFILES_TRAINED_PROFILES_H

#include "methods/trained_profiles/profiles.h"

/* Ends the input of a `state` that trained_profiles_method has started and been fed, in place of
 * its `finish`. `tuning_cents` is what "auto" found. False when memory runs out. */
bool trained_profiles_measure(void *state, double tuning_cents, piece_chroma *chroma);

#endif
