/* From a method's timeline to the caller's. */
#ifndef CLAVIS_ANALYSIS_TIMELINE_H
#define CLAVIS_ANALYSIS_TIMELINE_H

#include "methods/method.h"

void timeline_free(timeline *parts);

/* Moves over from `base` each part that `parts` lacks, and its view of the tempo. */
void timeline_complete(timeline *parts, timeline *base);

/* A time within `seconds` of audio that began at `offset`, on the file's clock and rounded to the
 * millisecond. */
double timeline_clock(double time, double offset, double seconds);

/* Puts all times on that clock, and drops whatever that leaves without length. */
void timeline_place(timeline *parts, double offset, double seconds);

/* Spells each chord to suit the key of the bar that it starts in, in music whose key is `home`. */
void timeline_spell_chords(timeline *parts, clavis_key home);

/* Writes the runs of bars in one key, at most one for each bar, and counts them. */
size_t timeline_segments(const timeline *parts, clavis_segment *segments);

#endif
