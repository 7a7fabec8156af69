#include "features/chroma.h"

#include <math.h>
#include <string.h>

enum { RADIUS = 9, SPAN = 2 * RADIUS + 1 };

void chroma_peaks(const float bins[PITCH_BINS], float peaks[PITCH_BINS])
{
    float padded[PITCH_BINS + 2 * RADIUS] = {0};
    memcpy(padded + RADIUS, bins, PITCH_BINS * sizeof *bins);
    for (size_t bin = 0; bin < PITCH_BINS; bin++) {
        float sum = 0;
#pragma GCC unroll 19
        for (size_t i = 0; i < SPAN; i++)
            sum += padded[bin + i];
        float excess = padded[bin + RADIUS] - sum * (1.0F / SPAN);
        peaks[bin] = excess > 0 ? excess : 0;
    }
}

float chroma_register_weight(size_t pitch, size_t register_index)
{
    const float spacing = 22; /* semitones; the bass is centred on C2 */
    float weight = 1 - fabsf((float)pitch - 12 - spacing * (float)register_index) * (1 / spacing);
    return weight > 0 ? weight : 0;
}

void chroma_fold(const float peaks[PITCH_BINS], chroma classes)
{
    memset(classes, 0, sizeof(chroma));
#pragma GCC unroll 72
    for (size_t pitch = 0; pitch < CHROMA_PITCHES; pitch++)
        for (size_t r = 0; r < CHROMA_REGISTERS; r++)
            classes[pitch % 12][r] += chroma_register_weight(pitch, r) * peaks[3 * pitch + 1];
}
