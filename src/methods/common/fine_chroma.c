#include "methods/common/fine_chroma.h"

#include <stdint.h>
#include <stdlib.h>

typedef struct {
    float level;
    uint16_t shares[]; /* of the level, out of UINT16_MAX */
} packed_frame;

static const packed_frame *frame_at(const fine_chroma *chroma, size_t frame)
{
    return (const void *)((const char *)chroma->frames.items + frame * chroma->frames.item_size);
}

fine_chroma fine_chroma_empty(int divisions)
{
    size_t shares = (size_t)divisions * PITCH_CLASSES * sizeof(uint16_t);
    return (fine_chroma){.frames = {.item_size = sizeof(packed_frame) + shares},
                         .divisions = divisions};
}

void fine_chroma_release(fine_chroma *chroma)
{
    free(chroma->frames.items);
}

bool fine_chroma_add(fine_chroma *chroma, const float *bins, size_t count, int lowest)
{
    packed_frame *frame = array_push(&chroma->frames);
    if (!frame)
        return false;
    const size_t octave = (size_t)chroma->divisions * PITCH_CLASSES;
    float folded[FINE_CHROMA_MAX_DIVISIONS * PITCH_CLASSES] = {0}, level = 0;
    for (size_t done = 0, at = (size_t)lowest % octave; done < count; at = 0) {
        size_t run = count - done < octave - at ? count - done : octave - at;
        for (size_t i = 0; i < run; i++)
            folded[at + i] += bins[done + i];
        done += run;
    }
    for (size_t bin = 0; bin < octave; bin++)
        level += folded[bin];
    if (!isnormal(level)) /* silent, or so loud that it overflowed */
        return true;
    frame->level = level;
    for (size_t bin = 0; bin < octave; bin++)
        frame->shares[bin] = (uint16_t)(folded[bin] / level * UINT16_MAX);
    return true;
}

double fine_chroma_level(const fine_chroma *chroma, size_t frame)
{
    return frame_at(chroma, frame)->level;
}

double fine_chroma_mean_level(const fine_chroma *chroma)
{
    double mean = 0;
    for (size_t frame = 0; frame < chroma->frames.count; frame++)
        mean += fine_chroma_level(chroma, frame) / (double)chroma->frames.count;
    return mean;
}

/* A bin counts by how much of it lies in the band. */
void fine_chroma_tune(fine_chroma *chroma, double cents, double width)
{
    const int octave = chroma->divisions * PITCH_CLASSES;
    const double low = (cents / 100 - width / 2) * chroma->divisions + 0.5;
    const double high = low + width * chroma->divisions;
    const int first = (int)floor(low);
    chroma->first_tap = (first % octave + octave) % octave;
    for (int tap = 0; tap <= chroma->divisions; tap++)
        chroma->taps[tap] = fmax(0, fmin(high, first + tap + 1) - fmax(low, first + tap));
}

void fine_chroma_read(const fine_chroma *chroma, size_t frame, double out[PITCH_CLASSES])
{
    const packed_frame *packed = frame_at(chroma, frame);
    const int octave = chroma->divisions * PITCH_CLASSES;
    const double unit = (double)packed->level / UINT16_MAX;
    for (int note = 0; note < PITCH_CLASSES; note++) {
        double sum = 0;
        for (int tap = 0; tap <= chroma->divisions; tap++) {
            int bin = chroma->first_tap + note * chroma->divisions + tap;
            sum += chroma->taps[tap] * packed->shares[bin < octave ? bin : bin - octave];
        }
        out[note] = sum * unit;
    }
}
