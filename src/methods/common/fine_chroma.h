/* Where a front end keeps its frames. The tuning is known only at the end of a recording, so each
 * frame is folded into one octave at several bins a semitone, and into twelve pitch classes later.
 */
#ifndef CLAVIS_METHODS_COMMON_FINE_CHROMA_H
#define CLAVIS_METHODS_COMMON_FINE_CHROMA_H

#include "base/array.h"
#include "music/key.h"

#include <math.h>

enum { FINE_CHROMA_MAX_DIVISIONS = 6 };

typedef struct {
    array frames;
    int divisions; /* bins a semitone */
    int first_tap; /* the bins that make up C, and their weights */
    double taps[FINE_CHROMA_MAX_DIVISIONS + 1];
} fine_chroma;

static inline double pitch_hz(double midi_pitch)
{
    return 440 * exp2((midi_pitch - 69) / PITCH_CLASSES);
}

fine_chroma fine_chroma_empty(int divisions);
void fine_chroma_release(fine_chroma *chroma);

/* Adds a frame of `count` bins that are not negative. The first is centred `lowest` bins above some
 * C, with A at 440 Hz. False when memory runs out. */
bool fine_chroma_add(fine_chroma *chroma, const float *bins, size_t count, int lowest);

/* The sum of a frame's bins, and its mean over all frames. */
double fine_chroma_level(const fine_chroma *chroma, size_t frame);
double fine_chroma_mean_level(const fine_chroma *chroma);

/* Makes each pitch class the band of `width` semitones (at most 1) about its tuned pitch. */
void fine_chroma_tune(fine_chroma *chroma, double cents, double width);

/* A frame's pitch classes, as last tuned. */
void fine_chroma_read(const fine_chroma *chroma, size_t frame, double out[PITCH_CLASSES]);

#endif
