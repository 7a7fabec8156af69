#include "model/global_key.h"

#include "base/embed.h"
#include "model/layers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

EMBED(global_key_weights, "src/model/weights/global_key.bin");

/* What a frame says of each pitch class; the first three are pairs for major and minor. */
enum { KEY, LOG_KEY = 2, TRIAD = 4, BASS = 6, UPPER, LOUDNESS, SONG, FACTS };

enum { WINDOWS = 6, FINAL_CHORD = 4, INPUTS = WINDOWS * FACTS + 1, CHANNELS = 16 };

/* Frames over which a window fades: from the start if positive, from the end if negative. Opening
 * and ending windows are van de Par, McKinney and Redert's idea. */
static const float FADES[WINDOWS] = {INFINITY, 11, 64, -5, -16, -64};

/* How much a frame counts. Silence and applause do not, and take no time in a window either. */
static float presence(const harmony_frame *frame)
{
    return (1 - harmony_chord(frame, HARMONY_NO_CHORD)) * frame->loudness /
           (frame->loudness + 0.05F);
}

static void describe(const harmony_frame *frame, const harmony_step *step, float facts[FACTS][12])
{
    const float loudness = logf(frame->loudness + 0.02F) / 2;
    float bass = 1, upper = 1;
    for (size_t root = 0; root < 12; root++) {
        bass += facts[BASS][root] = frame->classes[root][0];
        upper += facts[UPPER][root] = frame->classes[root][1] + frame->classes[root][2];
    }
    for (size_t root = 0; root < 12; root++) {
        for (size_t mode = 0; mode < 2; mode++) {
            facts[KEY + mode][root] = step->keys[12 * mode + root];
            facts[LOG_KEY + mode][root] = 1 + logf(facts[KEY + mode][root] + 0.002F) / 6;
            facts[TRIAD + mode][root] = harmony_triad(frame, 12 * mode + root);
        }
        facts[BASS][root] *= 2 / bass;
        facts[UPPER][root] *= 2 / upper;
        facts[LOUDNESS][root] = loudness;
        facts[SONG][root] = step->song;
    }
}

static void summarise(const harmony *heard, float inputs[12][INPUTS])
{
    double total = 0, before = 0;
    for (size_t n = 0; n < heard->frame_count; n++)
        total += presence(heard->frames + n);
    float sums[WINDOWS][FACTS][12] = {0}, masses[WINDOWS] = {0};
    for (size_t n = 0; n < heard->frame_count; n++) {
        float facts[FACTS][12];
        describe(heard->frames + n, heard->steps + n / FRAMES_PER_STEP, facts);
        const float present = presence(heard->frames + n);
        for (size_t window = 0; window < WINDOWS; window++) {
            float age = (float)(FADES[window] > 0 ? before : before - total) / FADES[window];
            if (age > 20)
                continue;
            float weight = present * expf(-age);
            masses[window] += weight;
            for (size_t fact = 0; fact < FACTS; fact++)
                for (size_t root = 0; root < 12; root++)
                    sums[window][fact][root] += weight * facts[fact][root];
        }
        before += present;
    }
    for (size_t root = 0; root < 12; root++)
        for (size_t window = 0; window < WINDOWS; window++)
            for (size_t fact = 0; fact < FACTS; fact++)
                inputs[root][window * FACTS + fact] =
                    sums[window][fact][root] / (masses[window] + 1e-6F);
    /* Weiss (2013), eq. 8: the final chord's root counts only if its fifth sounds too. */
    const size_t last = FINAL_CHORD * FACTS + UPPER;
    for (size_t root = 0; root < 12; root++)
        inputs[root][INPUTS - 1] = 4 * inputs[root][last] * inputs[(root + 7) % 12][last];
}

bool global_key_rate(const harmony *heard, float logits[CLAVIS_KEYS])
{
    weights all;
    if (!weights_unpack(&all, global_key_weights, EMBEDDED_SIZE(global_key_weights)))
        return false;
    const dense first = weights_take(&all, INPUTS, CHANNELS);
    const dense mix = weights_take(&all, (size_t)12 * CHANNELS, CHANNELS);
    const dense last = weights_take(&all, CHANNELS, CHANNELS);
    float inputs[12][INPUTS], hidden[12 * CHANNELS], mixed[12 * CHANNELS], outputs[12][CHANNELS];
    summarise(heard, inputs);
    dense_apply(&first, (float *)inputs, INPUTS, 12, hidden);
    rectify(hidden, sizeof hidden / sizeof *hidden);
    memcpy(mixed, hidden, sizeof mixed);
    dense_add_circular(&mix, hidden, mixed);
    rectify(mixed, sizeof mixed / sizeof *mixed);
    dense_apply(&last, mixed, CHANNELS, 12, (float *)outputs);
    /* The network corrects the mean log probability of the local keys. */
    for (size_t key = 0; key < CLAVIS_KEYS; key++)
        logits[key] = 6 * inputs[key % 12][LOG_KEY + key / 12] + outputs[key % 12][key / 12];
    free(all.values);
    return true;
}
