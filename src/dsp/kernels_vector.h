/* The vector kernels, for any width. The file that includes this defines KERNEL_SET (the name of
 * the set), KERNEL_NAME, KERNEL_TARGET (function attributes), LANES (floats in a vector), and the
 * tile of a matrix product that fits the registers: TILE_ROWS rows of TILE_VECTORS (2 or 3)
 * vectors. */
#include "dsp/kernels.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

typedef float floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t integers __attribute__((vector_size(4 * LANES)));

#define KERNEL_INLINE KERNEL_TARGET __attribute__((always_inline)) static inline

/* Inlined with constant `rows` and `vectors`, so that the sums stay in registers. */
KERNEL_INLINE void multiply_tile(const float *left, size_t left_stride, const float *right,
                                 size_t rows, size_t depth, size_t columns, size_t vectors,
                                 float *out)
{
    floats sums[TILE_ROWS][TILE_VECTORS];
#pragma GCC unroll 8
    for (size_t row = 0; row < rows; row++) {
#pragma GCC unroll 4
        for (size_t v = 0; v < vectors; v++)
            sums[row][v] = ((const floats *)(out + row * columns))[v];
    }
    for (size_t k = 0; k < depth; k++) {
#pragma GCC unroll 8
        for (size_t row = 0; row < rows; row++) {
#pragma GCC unroll 4
            for (size_t v = 0; v < vectors; v++)
                sums[row][v] +=
                    left[row * left_stride + k] * ((const floats *)(right + k * columns))[v];
        }
    }
#pragma GCC unroll 8
    for (size_t row = 0; row < rows; row++) {
#pragma GCC unroll 4
        for (size_t v = 0; v < vectors; v++)
            ((floats *)(out + row * columns))[v] = sums[row][v];
    }
}

KERNEL_INLINE void multiply_rows(const float *left, size_t left_stride, const float *right,
                                 size_t rows, size_t depth, size_t columns, float *out)
{
    const size_t width = (size_t)TILE_VECTORS * LANES;
    size_t column = 0;
    for (; column + width <= columns; column += width)
        multiply_tile(left, left_stride, right + column, rows, depth, columns, TILE_VECTORS,
                      out + column);
    if (TILE_VECTORS > 2 && columns - column > LANES)
        multiply_tile(left, left_stride, right + column, rows, depth, columns, 2, out + column);
    else if (column < columns)
        multiply_tile(left, left_stride, right + column, rows, depth, columns, 1, out + column);
}

KERNEL_TARGET static void multiply_add(const float *left, size_t left_stride, const float *right,
                                       size_t rows, size_t depth, size_t columns, float *out)
{
    size_t row = 0;
    for (; row + TILE_ROWS <= rows; row += TILE_ROWS)
        multiply_rows(left + row * left_stride, left_stride, right, TILE_ROWS, depth, columns,
                      out + row * columns);
    for (; row < rows; row++)
        multiply_rows(left + row * left_stride, left_stride, right, 1, depth, columns,
                      out + row * columns);
}

/* Splits x into 2^exponent * m with m near 1; ln(m) is 2 atanh((m - 1) / (m + 1)), by series. */
KERNEL_INLINE floats logarithm(floats x)
{
    const int32_t root_half = 0x3f3504f3;
    integers exponent = ((integers)x - root_half) >> 23;
    floats m = (floats)((integers)x - exponent * (1 << 23));
    floats z = (m - 1) / (m + 1);
    floats square = z * z;
    floats series = z * (2 + square * (2.0F / 3 + square * (2.0F / 5 + square * (2.0F / 7))));
    return series + __builtin_convertvector(exponent, floats) * (float)M_LN2;
}

KERNEL_TARGET static void compress(float *values, size_t count, float gain)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        *(floats *)(values + i) = logarithm(1 + gain * *(floats *)(values + i));
    if (i < count) {
        floats rest = {0};
        memcpy(&rest, values + i, (count - i) * sizeof(float));
        rest = logarithm(1 + gain * rest);
        memcpy(values + i, &rest, (count - i) * sizeof(float));
    }
}

KERNEL_TARGET static float dot(const float *left, const float *right, size_t count)
{
    floats sums = {0};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        sums += *(const floats *)(left + i) * *(const floats *)(right + i);
    float sum = 0;
    for (; i < count; i++)
        sum += left[i] * right[i];
    /* Halves are added, since a running sum over the lanes would wait for each of them. */
    float lanes[LANES];
    memcpy(lanes, &sums, sizeof lanes);
#pragma GCC unroll 4
    for (size_t half = LANES / 2; half > 0; half /= 2)
        for (size_t lane = 0; lane < half; lane++)
            lanes[lane] += lanes[lane + half];
    return sum + lanes[0];
}

KERNEL_TARGET static void multiply(const float *left, const float *right, size_t count, float *out)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        out[i] = left[i] * right[i];
}

KERNEL_TARGET static void square_root(const float *values, size_t count, float *out)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        out[i] = sqrtf(values[i]);
}

/* Compilers do not vectorise a backward walk over pairs, so the mirrored bins are reversed first,
 * as whole pairs, a block at a time. */
KERNEL_INLINE void unpack(const float *restrict packed, const float *restrict cosines,
                          const float *restrict sines, size_t half, int as_power,
                          float *restrict out)
{
    enum { BLOCK = 256 };
    typedef uint64_t pair __attribute__((aligned(4), may_alias));
    for (size_t first = 0; first <= half; first += BLOCK) {
        size_t count = half + 1 - first < BLOCK ? half + 1 - first : BLOCK;
        float mirror[2 * BLOCK];
        for (size_t i = 0; i < count; i++)
            ((pair *)mirror)[i] = ((const pair *)packed)[half - first - i];
        for (size_t i = 0; i < count; i++) {
            size_t bin = first + i;
            float odd_real = packed[2 * bin + 1] + mirror[2 * i + 1];
            float odd_imaginary = mirror[2 * i] - packed[2 * bin];
            float real = 0.5F * (packed[2 * bin] + mirror[2 * i] + cosines[bin] * odd_real +
                                 sines[bin] * odd_imaginary);
            float imaginary = 0.5F * (packed[2 * bin + 1] - mirror[2 * i + 1] +
                                      cosines[bin] * odd_imaginary - sines[bin] * odd_real);
            if (as_power) {
                out[bin] = real * real + imaginary * imaginary;
            } else {
                out[2 * bin] = real;
                out[2 * bin + 1] = imaginary;
            }
        }
    }
}

KERNEL_TARGET static void unpack_spectrum(const float *packed, const float *cosines,
                                          const float *sines, size_t half, float *out)
{
    unpack(packed, cosines, sines, half, 0, out);
}

KERNEL_TARGET static void unpack_power(const float *packed, const float *cosines,
                                       const float *sines, size_t half, float *out)
{
    unpack(packed, cosines, sines, half, 1, out);
}

const kernels KERNEL_SET = {KERNEL_NAME, multiply_add, compress,        multiply,
                            square_root, dot,          unpack_spectrum, unpack_power};
