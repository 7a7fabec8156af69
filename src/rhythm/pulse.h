/* The evidence that beats and bars are found from. */
#ifndef CLAVIS_RHYTHM_PULSE_H
#define CLAVIS_RHYTHM_PULSE_H

#include <stddef.h>

/* Natural logarithms of odds. */
typedef struct {
    float beat;     /* that a beat falls here; only its peaks count */
    float downbeat; /* that a beat here begins a bar */
} pulse_frame;

typedef struct {
    pulse_frame *frames;
    size_t count;
    double hop_seconds;
} pulse;

/* The frame nearest to a time that is not negative. */
static inline const pulse_frame *pulse_at(const pulse *heard, double seconds)
{
    size_t frame = (size_t)(seconds / heard->hop_seconds + 0.5);
    return heard->frames + (frame < heard->count ? frame : heard->count - 1);
}

#endif
