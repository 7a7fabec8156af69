#include "music/chord.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    int third, fifth;
    int lean; /* where the chord's own key signature lies from its root, in fifths */
} QUALITIES[] = {
    [TRIAD_MAJOR] = {"maj", 4, 7, 0},
    [TRIAD_MINOR] = {"min", 3, 7, -3},
    [TRIAD_DIMINISHED] = {"dim", 3, 6, -5},
    [TRIAD_AUGMENTED] = {"aug", 4, 8, 0},
};

void triad_notes(triad chord, int notes[TRIAD_NOTES])
{
    notes[0] = triad_root(chord);
    notes[1] = pitch_class(chord + QUALITIES[triad_quality_of(chord)].third);
    notes[2] = pitch_class(chord + QUALITIES[triad_quality_of(chord)].fifth);
}

/* Of the root's spellings, the one whose own signature is nearest to the key's. A white key takes
 * an accidental (Cb, E#) only for a chord close to the key, and no root takes two. */
static const char *spell_root(triad chord, clavis_key key, clavis_key home)
{
    enum { F_FLAT = -8, G_FLAT = -6, A_SHARP = 10, B_SHARP = 12 }; /* in fifths above C */
    static const char *const names[] = {"Fb", "Cb", "Gb", "Db", "Ab", "Eb", "Bb",
                                        "F",  "C",  "G",  "D",  "A",  "E",  "B",
                                        "F#", "C#", "G#", "D#", "A#", "E#", "B#"};
    const triad_quality quality = triad_quality_of(chord);
    if (!is_key(key))
        key = key_of(triad_root(chord), quality == TRIAD_MINOR ? MINOR : MAJOR);
    const int centre = key_signature(key, home) - QUALITIES[quality].lean;
    int fifths = centre - 6 + pitch_class(triad_root(chord) * FIFTH - centre + 6);
    const bool close = abs(fifths - centre) <= NEIGHBOUR_FIFTHS;
    if (fifths < (close ? F_FLAT : G_FLAT))
        fifths += PITCH_CLASSES;
    if (fifths > (close ? B_SHARP : A_SHARP))
        fifths -= PITCH_CLASSES;
    return names[fifths - F_FLAT];
}

void triad_name(triad chord, clavis_key key, clavis_chord *out)
{
    if (chord == NO_CHORD)
        snprintf(out->name, sizeof out->name, "N");
    else
        snprintf(out->name, sizeof out->name, "%s:%s", spell_root(chord, key, CLAVIS_NO_KEY),
                 QUALITIES[triad_quality_of(chord)].name);
}

/* The triad that a quality in Harte notation is built on. */
static triad_quality triad_within(const char *quality)
{
    if (strstr(quality, "dim"))
        return TRIAD_DIMINISHED;
    return strncmp(quality, "min", strlen("min")) == 0 ? TRIAD_MINOR : TRIAD_MAJOR;
}

void chord_respell(clavis_chord *chord, clavis_key key, clavis_key home)
{
    clavis_chord old = *chord;
    char *quality = old.name;
    const clavis_key root = clavis_key_parse(strsep(&quality, ":"));
    if (quality && is_key(root))
        snprintf(chord->name, sizeof chord->name, "%s:%s",
                 spell_root(triad_of(root, triad_within(quality)), key, home), quality);
}
