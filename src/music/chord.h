/* Triads and their names. */
#ifndef CLAVIS_MUSIC_CHORD_H
#define CLAVIS_MUSIC_CHORD_H

#include "music/key.h"

typedef enum { TRIAD_MAJOR, TRIAD_MINOR, TRIAD_DIMINISHED, TRIAD_AUGMENTED } triad_quality;

/* 12 * quality + root, so the first 24 are numbered like the keys whose tonic chords they are. */
typedef int triad;
enum { NO_CHORD = -1, MAJOR_MINOR_TRIADS = 24, TRIADS = 48, TRIAD_NOTES = 3 };

static inline triad triad_of(int root, triad_quality quality)
{
    return pitch_class(root) + PITCH_CLASSES * (int)quality;
}

static inline int triad_root(triad chord)
{
    return chord % PITCH_CLASSES;
}

static inline triad_quality triad_quality_of(triad chord)
{
    return (triad_quality)(chord / PITCH_CLASSES);
}

/* The pitch classes of root, third and fifth. */
void triad_notes(triad chord, int notes[TRIAD_NOTES]);

/* Writes the name in Harte notation ("F#:min"; "N" for NO_CHORD) into `out->name`. The root is
 * spelled as it would be in `key`, or with CLAVIS_NO_KEY as the chord's own key is. */
void triad_name(triad chord, clavis_key key, clavis_chord *out);

/* Spells a named chord's root as it would be in `key`, within music whose key is `home`. */
void chord_respell(clavis_chord *chord, clavis_key key, clavis_key home);

#endif
