#include "methods/common/constant_q_chroma.h"

#include <stdlib.h>

enum { DIVISIONS = 3 };

static size_t bin_count(const constant_q_chroma *self)
{
    return (size_t)(self->end_pitch - self->lowest_pitch) * DIVISIONS;
}

static bool keep_frame(void *context, const float *magnitudes)
{
    constant_q_chroma *self = context;
    return fine_chroma_add(&self->chroma, magnitudes, bin_count(self),
                           self->lowest_pitch * DIVISIONS - 1);
}

constant_q_chroma *constant_q_chroma_new(int lowest_pitch, int end_pitch, double hop,
                                         double threshold)
{
    constant_q_chroma *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (constant_q_chroma){NULL, lowest_pitch, end_pitch, fine_chroma_empty(DIVISIONS)};
    const constant_q_plan plan = {
        .sample_rate = CLAVIS_SAMPLE_RATE,
        .lowest_hz = pitch_hz(lowest_pitch - 1.0 / DIVISIONS),
        .bins = bin_count(self),
        .bins_per_octave = (size_t)DIVISIONS * PITCH_CLASSES,
        .hop = hop,
        .threshold = threshold,
    };
    self->transform = constant_q_new(&plan, keep_frame, self);
    if (self->transform)
        return self;
    free(self);
    return NULL;
}

bool constant_q_chroma_feed(void *state, const float *samples, size_t count)
{
    constant_q_chroma *self = state;
    return constant_q_feed(self->transform, samples, count);
}

void constant_q_chroma_free(void *state)
{
    constant_q_chroma *self = state;
    if (!self)
        return;
    constant_q_free(self->transform);
    fine_chroma_release(&self->chroma);
    free(self);
}
