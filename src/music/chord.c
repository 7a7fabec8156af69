#include "music/chord.h"

#include <stdio.h>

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

/* Sharps count up and flats down. */
static int signature(clavis_key key)
{
    bool flats = key_fifths(key) > 6 || (key_fifths(key) == 6 && key_mode_of(key) == MINOR);
    return key_fifths(key) - (flats ? PITCH_CLASSES : 0);
}

/* Of a black key's two spellings, the one whose own signature is nearer to the key's. */
static const char *spell_root(triad chord, clavis_key key)
{
    static const char *const sharps[] = {"C",  "C#", "D",  "D#", "E",  "F",
                                         "F#", "G",  "G#", "A",  "A#", "B"};
    static const char *const flats[] = {"C",  "Db", "D",  "Eb", "E",  "F",
                                        "Gb", "G",  "Ab", "A",  "Bb", "B"};
    int root = triad_root(chord);
    if (!is_key(key))
        key = key_of(root, triad_quality_of(chord) == TRIAD_MINOR ? MINOR : MAJOR);
    int as_sharp = pitch_class(root * FIFTH) + QUALITIES[triad_quality_of(chord)].lean;
    return as_sharp - signature(key) < 6 ? sharps[root] : flats[root];
}

void triad_name(triad chord, clavis_key key, clavis_chord *out)
{
    if (chord == NO_CHORD)
        snprintf(out->name, sizeof out->name, "N");
    else
        snprintf(out->name, sizeof out->name, "%s:%s", spell_root(chord, key),
                 QUALITIES[triad_quality_of(chord)].name);
}
