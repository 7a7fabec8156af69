#include "rhythm/activations.h"

#include <math.h>

double activation_peak_time(const beat_activations *activations, size_t frame)
{
    const activation_frame *at = activations->frames + frame;
    double offset = 0;
    if (frame > 0 && frame + 1 < activations->count) {
        const double rise = at->beat - at[-1].beat, fall = at->beat - at[1].beat;
        offset = (rise - fall) / (2 * (rise + fall)); /* a parabola's top; rise is positive */
    }
    return ((double)frame + offset) * activations->hop_seconds;
}

double activation_beat_probability(const beat_activations *activations, double seconds)
{
    float odds = -INFINITY;
    for (int frames = -1; frames <= 1; frames++) {
        const double near = fmax(seconds + frames * activations->hop_seconds, 0);
        odds = fmaxf(odds, activation_at(activations, near)->beat);
    }
    return 1 / (1 + expf(-odds));
}
