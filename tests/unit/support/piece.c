#include "support/piece.h"

#include "support/unit.h"

float *piece_render(piece plan, size_t *count)
{
    plan.bars = plan.bars ? plan.bars : 12;
    plan.beats_per_bar = plan.beats_per_bar ? plan.beats_per_bar : 4;
    plan.bpm = plan.bpm > 0 ? plan.bpm : 120;
    plan.tuning_hz = plan.tuning_hz > 0 ? plan.tuning_hz : 440;
    plan.sample_rate = plan.sample_rate ? plan.sample_rate : CLAVIS_SAMPLE_RATE;
    float *samples = synth_render(&plan, count);
    assert_non_null(samples);
    return samples;
}
