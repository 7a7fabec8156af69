/* Frames of magnitudes, kept at two bytes a value, and the level that each is measured against. */
#ifndef CLAVIS_FEATURES_FRAMES_H
#define CLAVIS_FEATURES_FRAMES_H

#include "base/array.h"

#include <stdbool.h>

typedef struct {
    array values;   /* a row of `width` packed magnitudes for each frame */
    array loudness; /* one float a frame: its mean magnitude */
    float *levels;  /* after frames_find_levels, one a frame; never zero */
    size_t width;
} frames;

frames frames_empty(size_t width);
void frames_release(frames *all);

/* These two return false when memory runs out. */
bool frames_add(frames *all, const float *magnitudes);

/* A frame's level is the mean loudness within `radius` frames of it, plus a share of the whole
 * recording's so that pauses stay quiet. Dividing by it removes the recording's gain. */
bool frames_find_levels(frames *all, size_t radius);

void frames_read(const frames *all, size_t index, float *magnitudes);

#endif
