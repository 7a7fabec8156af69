/* What decoding found out about a recording. */
#ifndef CLAVIS_DECODE_AUDIO_INFO_H
#define CLAVIS_DECODE_AUDIO_INFO_H

#include <clavis/clavis.h>

enum { AUDIO_MAX_WARNINGS = 4, AUDIO_TAGS = 3, AUDIO_TAG_BYTES = 256 };

static const char *const AUDIO_TAG_NAMES[AUDIO_TAGS] = {"title", "artist", "album"};

/* Each is one line of UTF-8, and empty if the file has none. */
typedef struct {
    char values[AUDIO_TAGS][AUDIO_TAG_BYTES];
} audio_tags;

typedef struct {
    double duration; /* of the samples decoded, whatever the header says */
    char container[32], codec[32];
    int sample_rate, channels; /* at the start */
    audio_tags tags;
    /* damaged_frames, missing_audio, truncated, format_changed */
    clavis_warning warnings[AUDIO_MAX_WARNINGS];
    size_t warning_count;
} audio_info;

#endif
