/* A minute of pulse, in which nothing is a beat until it is marked. */
#ifndef CLAVIS_TESTS_DRAWN_PULSE_H
#define CLAVIS_TESTS_DRAWN_PULSE_H

#include "rhythm/pulse.h"

static pulse_frame drawn_frames[3000];
static const pulse drawn = {drawn_frames, 3000, 0.02};

static inline void clear_pulse(void)
{
    for (size_t n = 0; n < drawn.count; n++)
        drawn_frames[n] = (pulse_frame){-9, -3};
}

static inline pulse_frame *mark(double seconds)
{
    return drawn_frames + (pulse_at(&drawn, seconds) - drawn_frames);
}

#endif
