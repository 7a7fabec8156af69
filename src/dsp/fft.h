/* The Fourier transform of real samples. */
#ifndef CLAVIS_DSP_FFT_H
#define CLAVIS_DSP_FFT_H

#include <stddef.h>

typedef struct fft fft;

/* `size` is a power of two, 16 or more. NULL when memory runs out. */
fft *fft_new(size_t size);
void fft_free(fft *plan);

/* Where the caller puts `size` samples before each transform, which may overwrite them. */
float *fft_input(fft *plan);

/* Bins 0 to size / 2 as pairs of real and imaginary parts, unscaled; valid until the next call. */
const float *fft_spectrum(fft *plan);

/* The squared magnitudes of the same bins. */
const float *fft_power(fft *plan);

/* Fills `window` with the periodic Hann window. */
void fft_hann_window(float *window, size_t size);

#endif
