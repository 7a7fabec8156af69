/* From a frame of the pitch spectrogram to pitch classes in three registers. */
#ifndef CLAVIS_FEATURES_CHROMA_H
#define CLAVIS_FEATURES_CHROMA_H

#include "features/pitch.h"

enum {
    CHROMA_PITCHES = 72,  /* the semitones, from PITCH_LOWEST, that count as notes */
    CHROMA_REGISTERS = 3, /* bass, middle, treble */
};

typedef float chroma[12][CHROMA_REGISTERS];

/* How far each bin stands above the mean of the half octave around it. */
void chroma_peaks(const float bins[PITCH_BINS], float peaks[PITCH_BINS]);

/* The registers overlap and fade out, so a transposition only turns the result round. */
float chroma_register_weight(size_t pitch, size_t register_index);

void chroma_fold(const float peaks[PITCH_BINS], chroma classes);

#endif
