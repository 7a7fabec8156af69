/* Papadopoulos and Peeters (2012), III-E to III-H: the key of each bar from its chords. */
#ifndef CLAVIS_METHODS_BAR_HMM_LOCAL_KEY_H
#define CLAVIS_METHODS_BAR_HMM_LOCAL_KEY_H

#include "methods/bar_hmm/chordgram.h"

/* Main chords; weighted main chords; those and the relative; Krumhansl's ratings. */
typedef enum { TEMPLATE_MC, TEMPLATE_WMC, TEMPLATE_WMCR, TEMPLATE_KRUMHANSL } template_kind;

typedef struct {
    bool from_decoded_chords; /* method 2 (eq. 4), in place of the chordgram (eq. 3) */
    template_kind templates;
    size_t window_bars;
    bool with_scores;
} local_key_settings;

/* III-F2: the weight of each chord in a key. */
void key_template(const local_key_settings *settings, clavis_key key, chord_vector weights);

/* Eq. 5: the probability of a window's chords in each key. */
void key_likelihood(const local_key_settings *settings, chord_vector templates[CLAVIS_KEYS],
                    const chord_vector window, float likelihood[CLAVIS_KEYS]);

/* Gives `out` the grid's bars with their keys. False when memory runs out. */
bool decode_local_keys(const local_key_settings *settings, const beat_grid *grid,
                       chord_vector *chordgram, timeline *out);

#endif
