/* A small synthesiser of music whose keys, bars and chords are known. */
#ifndef CLAVIS_SYNTH_SYNTH_H
#define CLAVIS_SYNTH_SYNTH_H

#include <clavis/clavis.h>

/* Each bar holds one chord, struck on every beat over a bass note on the downbeat, with a tune. The
 * chords go I IV V I (i iv V i in minor) over and over. The first downbeat is at 0 s, and the last
 * chord rings on for a second. */
typedef struct {
    clavis_key key;
    int bars;
    clavis_key middle_key; /* of the `middle_bars` bars in the middle of the piece */
    int middle_bars;
    int beats_per_bar;
    double bpm;
    double tuning_hz;
    int sample_rate;
} piece;

/* Mono samples that peak at 0.5, from malloc. NULL when memory runs out. */
float *synth_render(const piece *plan, size_t *count);

#endif
