/* A minute of activations, in which nothing is a beat until it is marked. */
#ifndef CLAVIS_TESTS_DRAWN_ACTIVATIONS_H
#define CLAVIS_TESTS_DRAWN_ACTIVATIONS_H

#include "rhythm/activations.h"

static activation_frame drawn_frames[3000];
static const beat_activations drawn = {drawn_frames, 3000, 0.02};

static inline void clear_activations(void)
{
    for (size_t n = 0; n < drawn.count; n++)
        drawn_frames[n] = (activation_frame){-9, -3};
}

static inline activation_frame *mark(double seconds)
{
    return drawn_frames + (activation_at(&drawn, seconds) - drawn_frames);
}

#endif
