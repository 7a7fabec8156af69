/* Accuracy of estimated instants (beats, bar lines, changes of key) against labels. Times are in
 * rising order. */
#ifndef CLAVIS_EVALUATION_EVENTS_H
#define CLAVIS_EVALUATION_EVENTS_H

#include <stddef.h>

typedef struct {
    double *times;
    size_t count;
} events;

/* The F-measure, where a label and an estimate at most `window` apart may make one pair. It is 1 if
 * there are none of either. */
double events_f_measure(events truth, events guess, double window);

/* Those from `first` to `last`. */
events events_between(events all, double first, double last);

/* The median time from one to the next; NaN with fewer than two. Overwrites the times. */
double events_median_interval(events spent);

#endif
