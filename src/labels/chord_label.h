/* Chord symbols, reduced to major and minor triads. */
#ifndef CLAVIS_LABELS_CHORD_LABEL_H
#define CLAVIS_LABELS_CHORD_LABEL_H

#include <clavis/clavis.h>

/* Reads Harte notation ("F#:min7/b3") or a lead sheet's ("F#m7/A"), and sets `triad` to the key
 * whose tonic chord it is built on: CLAVIS_NO_KEY for a chord with another third or fifth, or with
 * none. False, with `triad` unchanged, if the text is no chord. */
bool chord_label_parse(const char *text, clavis_key *triad);

#endif
