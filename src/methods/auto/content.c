#include "methods/auto/content.h"

#include "model/layers.h"

#include <math.h>

static const double SHORTEST_SECONDS = 0.75;
static const float SILENT_LEVEL = 2e-6F;      /* the dither of 16-bit audio lies just below */
static const float AUDIBLE_LOUDNESS = 0.015F; /* 36 dB under the recording's mean */

/* A recording is music if this share of its sound is. A few spoken words can pass for a tune, so a
 * snippet needs more. */
static const double MUSIC_SHARE = 0.33, SNIPPET_SHARE = 0.7, SNIPPET_SECONDS = 5;

/* Or if any fair stretch is: one whose log odds of music exceed the threshold by this much, summed
 * over its seconds. Tuned drums can come near the threshold for minutes. */
static const double STRETCH_THRESHOLD = 2.3, STRETCH_EXCESS = 8;

content_kind content_by_level(const pitch_spectrogram *pitch, double seconds)
{
    if (seconds < SHORTEST_SECONDS)
        return CONTENT_TOO_SHORT;
    const float *loudness = pitch_loudness(pitch);
    size_t audible = 0;
    for (size_t frame = 0; frame < pitch_frame_count(pitch); frame++)
        audible += loudness[frame] > SILENT_LEVEL;
    /* Sound that is cut off, as a constant offset is at both ends, spreads over two frames. */
    return audible > 4 ? CONTENT_MUSIC : CONTENT_SILENCE;
}

content_kind content_by_model(const harmony_output *harmony)
{
    double seconds[SOUNDS] = {0}, sounding = 0, excess = 0, most_excess = 0;
    for (size_t frame = 0; frame < harmony->frame_count; frame++) {
        if (!content_is_audible(harmony->frames + frame))
            continue;
        const float *sounds = harmony->steps[frame / FRAMES_PER_STEP].sounds;
        sounding += FRAME_SECONDS;
        excess =
            fmax(excess + (log_odds(sounds[SOUND_MUSIC]) - STRETCH_THRESHOLD) * FRAME_SECONDS, 0);
        most_excess = fmax(most_excess, excess);
        for (size_t sound = 0; sound < SOUNDS; sound++)
            seconds[sound] += sounds[sound] * FRAME_SECONDS;
    }
    const double share = sounding < SNIPPET_SECONDS ? SNIPPET_SHARE : MUSIC_SHARE;
    if (seconds[SOUND_MUSIC] >= share * sounding || most_excess >= STRETCH_EXCESS)
        return CONTENT_MUSIC;
    if (seconds[SOUND_SPEECH] > fmax(seconds[SOUND_NOISE], seconds[SOUND_DRUMS]))
        return CONTENT_SPEECH;
    return seconds[SOUND_DRUMS] > seconds[SOUND_NOISE] ? CONTENT_DRUMS : CONTENT_NOISE;
}

bool content_is_audible(const harmony_frame *frame)
{
    return frame->loudness > AUDIBLE_LOUDNESS;
}

void content_frames(const harmony_output *harmony, double start_seconds, double end_seconds,
                    size_t *first, size_t *end)
{
    const double count = (double)harmony->frame_count;
    *first = (size_t)fmin(ceil(start_seconds / FRAME_SECONDS), count - 1);
    *end = (size_t)fmax(fmin(ceil(end_seconds / FRAME_SECONDS), count), (double)*first + 1);
}
