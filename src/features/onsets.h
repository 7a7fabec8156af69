/* What the rhythm model reads: in each of twenty bands, the magnitude and how much of it is new. */
#ifndef CLAVIS_FEATURES_ONSETS_H
#define CLAVIS_FEATURES_ONSETS_H

#include <stdbool.h>
#include <stddef.h>

enum {
    ONSET_HOP = 256, /* samples; frame n is centred on sample n * ONSET_HOP */
    ONSET_BANDS = 20,
    ONSET_VALUES = 2 * ONSET_BANDS, /* the magnitudes, then the rises */
};

typedef struct onsets onsets;

/* NULL or false means that memory ran out. */
onsets *onsets_new(void);
void onsets_free(onsets *bands);
bool onsets_feed(onsets *bands, const float *samples, size_t count);
bool onsets_finish(onsets *bands);

/* The rest is for finished onsets. */
size_t onsets_frame_count(const onsets *bands);
const float *onsets_loudness(const onsets *bands); /* of each frame */

/* One frame, log-compressed against the level around it. */
void onsets_read(const onsets *bands, size_t frame, float values[ONSET_VALUES]);

#endif
