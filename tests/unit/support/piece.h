/* Generated music for tests. cli/synth.h says what a piece sounds like. */
#ifndef CLAVIS_TESTS_PIECE_H
#define CLAVIS_TESTS_PIECE_H

#include "synth/synth.h"

/* Samples from malloc. Fields left at zero mean C major, 12 bars of 4 beats at 120 bpm, no middle
 * section, A at 440 Hz and CLAVIS_SAMPLE_RATE:
 *
 *     float *samples = piece_render((piece){.key = 3, .beats_per_bar = 3}, &count); */
float *piece_render(piece plan, size_t *count);

#endif
