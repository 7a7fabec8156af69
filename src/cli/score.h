/* Accuracy of estimated keys against labels. */
#ifndef CLAVIS_CLI_SCORE_H
#define CLAVIS_CLI_SCORE_H

#include "labels/labels.h"

typedef enum {
    VERDICT_RIGHT,
    VERDICT_FIFTH,  /* the dominant */
    VERDICT_FOURTH, /* the subdominant */
    VERDICT_RELATIVE,
    VERDICT_PARALLEL,
    VERDICT_OTHER,
    VERDICT_NO_KEY,
    VERDICTS
} verdict;

extern const char *const VERDICT_NAMES[VERDICTS];

verdict score_key(clavis_key truth, clavis_key guess);

/* The credit that MIREX's key-detection task gives. */
double score_mirex(verdict outcome);

/* The share of the labelled time that has the right key, sampled every tenth of a second. A label
 * without an end lasts until `seconds`. */
double score_local(const key_span *truth, size_t span_count, const clavis_segment *segments,
                   size_t segment_count, double seconds);

#endif
