/* Whether a stated confidence is the probability of being right. */
#ifndef CLAVIS_EVALUATION_CALIBRATION_H
#define CLAVIS_EVALUATION_CALIBRATION_H

#include "base/array.h"

#include <stdbool.h>

typedef struct {
    double confidence;
    bool right;
    size_t order; /* keeps equal confidences as they came */
} prediction;

/* `predictions` is an array of `prediction`, or zeroed. False when memory runs out. */
bool calibration_add(array *predictions, double confidence, bool right);

/* The expected calibration error over five groups of equal count, by confidence. NaN with fewer
 * than fifty predictions, where it would be mostly chance. Sorts them. */
double calibration_error(const array *predictions);

#endif
