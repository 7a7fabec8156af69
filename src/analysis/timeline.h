/* From a method's timeline to the caller's. */
#ifndef CLAVIS_ANALYSIS_TIMELINE_H
#define CLAVIS_ANALYSIS_TIMELINE_H

#include "methods/method.h"

void timeline_free(timeline *parts);

/* Moves over from `base` each part that `parts` lacks. */
void timeline_complete(timeline *parts, timeline *base);

/* Puts the times, of `seconds` of audio that began at `offset`, on the file's clock, rounded to the
 * millisecond. Drops whatever that leaves without length. */
void timeline_place(timeline *parts, double offset, double seconds);

/* Writes the runs of bars in one key, at most one for each bar, and counts them. */
size_t timeline_segments(const timeline *parts, clavis_segment *segments);

/* The prevailing tempo; 0 without a steady beat. False when memory runs out. */
bool timeline_bpm(const timeline *parts, double *bpm);

#endif
