/* Mono samples as a WAV file of 16 bits. The caller checks the stream for errors. */
#ifndef CLAVIS_REPORT_WAV_H
#define CLAVIS_REPORT_WAV_H

#include <stdio.h>

enum { WAV_SAMPLE_BYTES = 2 };

void wav_write_header(FILE *out, size_t sample_rate, size_t sample_count);

/* Clips what lies beyond -1 and 1. */
void wav_write_samples(FILE *out, const float *samples, size_t count);

#endif
