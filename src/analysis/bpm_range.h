/* The option `bpm_range`: counting the same music at double or half its tempo. */
#ifndef CLAVIS_ANALYSIS_BPM_RANGE_H
#define CLAVIS_ANALYSIS_BPM_RANGE_H

#include "methods/method.h"

typedef struct {
    double low, high;
    bool keeps_metre; /* the caller gave `beats_per_bar` */
} bpm_range;

/* Doubles or halves the beats of each section whose tempo is outside the range, counts them into
 * bars, and draws the bars to match. `parts` has bars and a steady beat. False when memory runs
 * out. */
bool bpm_range_apply(bpm_range range, timeline *parts);

#endif
