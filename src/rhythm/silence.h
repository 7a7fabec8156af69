/* Where the sound begins and ends, for beats to stay within it. */
#ifndef CLAVIS_RHYTHM_SILENCE_H
#define CLAVIS_RHYTHM_SILENCE_H

#include "rhythm/activations.h"

#include <clavis/clavis.h>

/* Of the sound around a time, up to the nearest long silence or the recording's edge. */
double silence_sound_start(const beat_activations *activations, double seconds);
double silence_sound_end(const beat_activations *activations, double seconds);

/* Removes the beats in long silences, before the sound and at its very end. Returns how many stay.
 */
size_t silence_drop_beats(const beat_activations *activations, clavis_beat *beats, size_t count);

#endif
