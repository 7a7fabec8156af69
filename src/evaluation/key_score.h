/* Accuracy of estimated keys against labels. */
#ifndef CLAVIS_EVALUATION_KEY_SCORE_H
#define CLAVIS_EVALUATION_KEY_SCORE_H

#include "labels/labels.h"

typedef enum {
    CATEGORY_RIGHT,
    CATEGORY_FIFTH,  /* the dominant */
    CATEGORY_FOURTH, /* the subdominant */
    CATEGORY_RELATIVE,
    CATEGORY_PARALLEL,
    CATEGORY_OTHER,
    CATEGORY_NO_KEY,
    KEY_CATEGORIES
} key_category;

extern const char *const KEY_CATEGORY_NAMES[KEY_CATEGORIES];

key_category score_key(clavis_key truth, clavis_key guess);

/* The credit that MIREX's key-detection task gives. */
double score_mirex(key_category outcome);

/* The share of the labelled time that has the right key or triad, sampled every tenth of a second.
 * A label without an end lasts until `seconds`. */
double score_spans(const key_span *truth, size_t span_count, const key_span *found,
                   size_t found_count, double seconds);

#endif
