#include "features/frames.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* A magnitude is kept as a float's exponent and first eight bits of fraction, without the sign. */
enum { DROPPED_BITS = 15 };

static const double WHOLE_SHARE = 0.1;
static const double MIN_LEVEL = 1e-9;

frames frames_empty(size_t width)
{
    return (frames){.values.item_size = width * sizeof(uint16_t),
                    .loudness.item_size = sizeof(float),
                    .width = width};
}

void frames_release(frames *all)
{
    free(all->values.items);
    free(all->loudness.items);
    free(all->levels);
    *all = frames_empty(all->width);
}

bool frames_add(frames *all, const float *magnitudes)
{
    uint16_t *row = array_push(&all->values);
    float *loudness = array_push(&all->loudness);
    if (!row || !loudness)
        return false;
    const size_t width = all->width;
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < width; i++)
        sum += magnitudes[i];
    *loudness = sum / (float)width;
    for (size_t i = 0; i < width; i++) {
        uint32_t bits;
        memcpy(&bits, magnitudes + i, sizeof bits);
        row[i] = (uint16_t)((bits + (1U << (DROPPED_BITS - 1))) >> DROPPED_BITS);
    }
    return true;
}

bool frames_find_levels(frames *all, size_t radius)
{
    const size_t count = all->loudness.count;
    const float *loudness = all->loudness.items;
    double *before = calloc(count + 1, sizeof *before);
    all->levels = calloc(count + 1, sizeof *all->levels);
    if (!before || !all->levels) {
        free(before);
        return false;
    }
    for (size_t i = 0; i < count; i++)
        before[i + 1] = before[i] + loudness[i];
    for (size_t i = 0; i < count; i++) {
        size_t first = i > radius ? i - radius : 0;
        size_t end = i + radius < count ? i + radius + 1 : count;
        double near = (before[end] - before[first]) / (double)(end - first);
        all->levels[i] = (float)(near + WHOLE_SHARE * before[count] / (double)count + MIN_LEVEL);
    }
    free(before);
    return true;
}

void frames_read(const frames *all, size_t index, float *magnitudes)
{
    const size_t width = all->width;
    const uint16_t *row = (const uint16_t *)all->values.items + index * width;
    for (size_t i = 0; i < width; i++) {
        uint32_t bits = (uint32_t)row[i] << DROPPED_BITS;
        memcpy(magnitudes + i, &bits, sizeof bits);
    }
}
