/* Pauws (2004), 2.1: the harmonically compressed spectrum of a frame, step by step. */
#ifndef CLAVIS_METHODS_HARMONIC_SUM_COMPRESSION_H
#define CLAVIS_METHODS_HARMONIC_SUM_COMPRESSION_H

#include <stddef.h>

enum {
    HARMONIC_FFT_SIZE = 2048,
    LINEAR_POINTS = 936, /* its bins up to 5 kHz */
    POINTS_PER_OCTAVE = 171,
    PITCH_POINTS = 6 * POINTS_PER_OCTAVE, /* the six octaves of the result */
    LOG_POINTS = 1290,                    /* from the same start up to 5 kHz */
    MAX_HARMONICS = 30,
};

/* The MIDI pitch of the first point on the logarithmic scale: the lower edge of A0. */
#define LOWEST_POINT_PITCH 20.5

typedef struct {
    int harmonics;
    size_t shift[MAX_HARMONICS];
    float gain[MAX_HARMONICS];
    size_t bin[LOG_POINTS];       /* the one below each point */
    float weights[LOG_POINTS][4]; /* of the spline's value and curvature there and at the next */
} harmonic_compressor;

/* `harmonics` and `decay` are N and h of eq. 1. */
void compressor_prepare(harmonic_compressor *plan, int harmonics, double decay);

/* W(f) of eq. 1. */
double auditory_weight(double hz);

/* Clears all that is more than two points from a relative maximum, then smooths. */
void enhance_peaks(const float amplitude[LINEAR_POINTS], float enhanced[LINEAR_POINTS]);

/* Interpolates onto the logarithmic scale with a cubic spline, and applies the auditory weight. */
void to_log_frequency(const harmonic_compressor *plan, const float linear[LINEAR_POINTS],
                      float logarithmic[LOG_POINTS]);

/* Eq. 1: each pitch collects its harmonics. */
void sum_harmonics(const harmonic_compressor *plan, const float logarithmic[LOG_POINTS],
                   float pitches[PITCH_POINTS]);

#endif
