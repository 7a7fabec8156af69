/* The beat and downbeat activation functions: the rhythm network's output. */
#ifndef CLAVIS_RHYTHM_ACTIVATIONS_H
#define CLAVIS_RHYTHM_ACTIVATIONS_H

#include <stddef.h>

/* The first two are natural logarithms of odds. */
typedef struct {
    float beat;     /* that a beat falls here; only its peaks count */
    float downbeat; /* that a beat here begins a bar */
    float loudness; /* against the recording's mean */
} activation_frame;

typedef struct {
    activation_frame *frames;
    size_t count;
    double hop_seconds;
    double seconds; /* of the recording, to the sample */
    float song;     /* the probability that it is a song, and not classical music */
} beat_activations;

/* The frame nearest to a time that is not negative. */
static inline const activation_frame *activation_at(const beat_activations *activations,
                                                    double seconds)
{
    size_t frame = (size_t)(seconds / activations->hop_seconds + 0.5);
    return activations->frames + (frame < activations->count ? frame : activations->count - 1);
}

/* The time of a peak of the beat activation, finer than its frame. */
double activation_peak_time(const beat_activations *activations, size_t frame);

/* That a beat lies within a frame of this time. */
double activation_beat_probability(const beat_activations *activations, double seconds);

#endif
