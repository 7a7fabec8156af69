/* Weiss (2013), 3.1: the energy in the bands of the piano's 88 pitches, every 50 ms, from a
 * multi-rate bank. Each band comes in three parts, so that it can be shifted to the tuning later.
 */
#ifndef CLAVIS_METHODS_FINAL_CHORD_PITCH_BANDS_H
#define CLAVIS_METHODS_FINAL_CHORD_PITCH_BANDS_H

#include "dsp/framer.h"

enum {
    LOWEST_BAND_PITCH = 21,
    PITCH_BANDS = 88,
    BAND_PARTS = 3,
    PITCH_BAND_HOP = 552, /* samples; the nearest to 50 ms that every rate divides */
};

typedef struct pitch_bands pitch_bands;

/* `handler` gets mean squares as [PITCH_BANDS][BAND_PARTS]. NULL when memory runs out. */
pitch_bands *pitch_bands_new(frame_handler handler, void *context);
void pitch_bands_free(pitch_bands *bank);

/* False when memory runs out, or when the handler says so. */
bool pitch_bands_feed(pitch_bands *bank, const float *samples, size_t count);
bool pitch_bands_finish(pitch_bands *bank);

#endif
