/* Lengths of short vectors, and how alike two of them are. */
#ifndef CLAVIS_DSP_SIMILARITY_H
#define CLAVIS_DSP_SIMILARITY_H

#include <stddef.h>

/* Each scales `values` to make their sum, or their Euclidean length, 1. Zeros stay zeros. */
void scale_to_unit_sum(double *values, size_t count);
void scale_to_unit_length(double *values, size_t count);

/* 0 if either vector is zero. */
double cosine_similarity(const double *left, const double *right, size_t count);

/* Pearson's correlation of `pattern` with `values` read round from `values[shift]`. 0 if either is
 * flat. */
double shifted_correlation(const double *values, const double *pattern, size_t count, size_t shift);

#endif
