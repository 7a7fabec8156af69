/* What training needs of an analysis, beyond clavis.h. */
#ifndef CLAVIS_ANALYSIS_ANALYSIS_H
#define CLAVIS_ANALYSIS_ANALYSIS_H

#include "methods/trained_profiles/profiles.h"

/* Ends an analysis by "trained-profiles" in place of clavis_finish, and gives the chromagram that
 * the method would match against its profiles. Also fails, with "no_key", unless it was music. */
bool analysis_measure(clavis_analysis *analysis, piece_chroma *chroma, clavis_error *error);

#endif
