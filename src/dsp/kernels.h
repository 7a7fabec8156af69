/* The hot loops, once in plain C and once for each kind of vector instruction. Arrays need no
 * alignment, and inputs and outputs do not overlap unless a kernel says so. */
#ifndef CLAVIS_DSP_KERNELS_H
#define CLAVIS_DSP_KERNELS_H

#include <stddef.h>

/* The width of a matrix product's result is a multiple of this. */
enum { KERNEL_COLUMNS = 16 };

typedef struct {
    const char *name;

    /* out[rows][columns] += left[rows][depth] * right[depth][columns]. Rows of `left` begin
     * `left_stride` floats apart, and may overlap. */
    void (*multiply_add)(const float *left, size_t left_stride, const float *right, size_t rows,
                         size_t depth, size_t columns, float *out);

    /* values = ln(1 + gain * values), for values that are not negative. */
    void (*compress)(float *values, size_t count, float gain);

    void (*multiply)(const float *left, const float *right, size_t count, float *out);
    void (*square_root)(const float *values, size_t count, float *out);
    float (*dot)(const float *left, const float *right, size_t count);

    /* Bins 0 to `half` of a real signal, from bins 0 to `half` of the complex transform of its even
     * and odd samples and the cosines and sines of pi * bin / half: as complex pairs, or as squared
     * magnitudes. */
    void (*unpack_spectrum)(const float *packed, const float *cosines, const float *sines,
                            size_t half, float *out);
    void (*unpack_power)(const float *packed, const float *cosines, const float *sines, size_t half,
                         float *out);
} kernels;

/* The sets that this processor can run, fastest first, then NULL. The last is the scalar reference.
 */
const kernels *kernels_at(size_t index);

static inline const kernels *kernels_best(void)
{
    return kernels_at(0);
}

extern const kernels kernels_reference, kernels_baseline, kernels_avx2, kernels_avx512;

#endif
