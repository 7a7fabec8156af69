#include "evaluation/calibration.h"

#include <math.h>
#include <stdlib.h>

enum { GROUPS = 5, MIN_PREDICTIONS = 50 };

bool calibration_add(array *predictions, double confidence, bool right)
{
    predictions->item_size = sizeof(prediction);
    prediction *added = array_push(predictions);
    if (added)
        *added = (prediction){confidence, right, predictions->count};
    return added;
}

static int by_confidence(const void *a, const void *b)
{
    const prediction *first = a, *second = b;
    if (first->confidence != second->confidence)
        return first->confidence < second->confidence ? -1 : 1;
    return (first->order > second->order) - (first->order < second->order);
}

double calibration_error(const array *predictions)
{
    if (predictions->count < MIN_PREDICTIONS)
        return NAN;
    qsort(predictions->items, predictions->count, sizeof(prediction), by_confidence);
    const prediction *next = predictions->items;
    double error = 0;
    for (size_t group = 0; group < GROUPS; group++) {
        const size_t size = predictions->count / GROUPS + (group < predictions->count % GROUPS);
        double excess = 0;
        for (size_t i = 0; i < size; i++, next++)
            excess += next->confidence - next->right;
        error += fabs(excess) / (double)size;
    }
    return error / GROUPS;
}
