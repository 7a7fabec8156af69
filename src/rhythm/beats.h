/* Chooses the beats among the peaks of the beat activation, so that the tempo changes little. */
#ifndef CLAVIS_RHYTHM_BEATS_H
#define CLAVIS_RHYTHM_BEATS_H

#include "base/array.h"
#include "base/interrupt.h"
#include "rhythm/activations.h"

#include <clavis/clavis.h>

/* No two neighbouring beats are further apart; a longer gap is a break in the music's pulse. */
#define BEAT_LONGEST_SECONDS 3.0

/* Adds clavis_beat items, without positions, to `beats`. `bpm` is the caller's hint, or NaN. False
 * when memory runs out or `stop` says so. */
bool beats_track(const beat_activations *activations, double bpm, interrupt *stop, array *beats);

/* Whether the beats are many and clear enough to be called a pulse. */
bool beats_are_steady(const beat_activations *activations, const clavis_beat *beats, size_t count);

/* Appends to an array of clavis_beat. False when memory runs out. */
bool beats_add(array *beats, double time);

#endif
