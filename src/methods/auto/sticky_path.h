/* Viterbi for labels that pay one price for any change, which takes linear time in the labels. */
#ifndef CLAVIS_METHODS_AUTO_STICKY_PATH_H
#define CLAVIS_METHODS_AUTO_STICKY_PATH_H

#include <stddef.h>
#include <stdint.h>

enum { STICKY_MOST_LABELS = 64 };

/* Fills each label's score for one span, and returns the price of a change at the span's start. */
typedef float (*span_scorer)(const void *context, size_t span, float *scores);

/* The best label for each span; the caller frees them. NULL when memory runs out. */
uint8_t *sticky_path(size_t spans, size_t labels, span_scorer score, const void *context);

#endif
