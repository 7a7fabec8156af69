#include "dsp/similarity.h"

#include <math.h>

static double sum_of(const double *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += values[i];
    return sum;
}

static double dot(const double *left, const double *right, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += left[i] * right[i];
    return sum;
}

static void divide(double *values, size_t count, double divisor)
{
    for (size_t i = 0; divisor > 0 && i < count; i++)
        values[i] /= divisor;
}

void scale_to_unit_sum(double *values, size_t count)
{
    divide(values, count, sum_of(values, count));
}

void scale_to_unit_length(double *values, size_t count)
{
    divide(values, count, sqrt(dot(values, values, count)));
}

double cosine_similarity(const double *left, const double *right, size_t count)
{
    double lengths = sqrt(dot(left, left, count) * dot(right, right, count));
    return lengths > 0 ? dot(left, right, count) / lengths : 0;
}

double shifted_correlation(const double *values, const double *pattern, size_t count, size_t shift)
{
    const double value_mean = sum_of(values, count) / (double)count;
    const double pattern_mean = sum_of(pattern, count) / (double)count;
    double both = 0, value_spread = 0, pattern_spread = 0;
    for (size_t i = 0; i < count; i++) {
        double value = values[(i + shift) % count] - value_mean, wanted = pattern[i] - pattern_mean;
        both += value * wanted;
        value_spread += value * value;
        pattern_spread += wanted * wanted;
    }
    double spread = sqrt(value_spread * pattern_spread);
    return spread > 0 ? fmax(-1, fmin(1, both / spread)) : 0;
}
