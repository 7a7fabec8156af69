#include "methods/auto/tempo.h"

#include "rhythm/beats.h"
#include "rhythm/grid.h"
#include "rhythm/level.h"
#include "rhythm/metre.h"
#include "rhythm/silence.h"

#include <math.h>

static bool copy_beats(const method_input *input, array *beats)
{
    for (size_t n = 0; n < input->beat_count; n++) {
        clavis_beat *copy = array_push(beats);
        if (!copy)
            return false;
        *copy = input->beats[n];
    }
    return true;
}

bool tempo_find(const beat_activations *activations, const method_input *input, timeline *found)
{
    const double hint = method_option(input->options, "bpm");
    const double given = method_option(input->options, "beats_per_bar");
    const int metre = isnan(given) ? 0 : (int)given;
    array beats = {.item_size = sizeof(clavis_beat)};
    level_rating rating = {.confidence = 1};
    bool done = input->beat_count ? copy_beats(input, &beats)
                                  : beats_track(activations, hint, input->stop, &beats);
    const bool steady = input->beat_count || !isnan(hint) ||
                        beats_are_steady(activations, beats.items, beats.count);
    if (done && steady && !input->beat_count)
        done = grid_fit(activations, &beats) &&
               level_settle(activations, !isnan(hint), &beats, &rating);
    found->beats = beats.items;
    found->beat_count = beats.count;
    if (!done || !metre_count(activations, metre, found->beats, found->beat_count))
        return false;
    if (!input->beat_count)
        found->beat_count = silence_drop_beats(activations, found->beats, found->beat_count);
    if (steady) {
        found->beats_per_bar = metre ? metre : metre_commonest(found->beats, found->beat_count);
        found->tempo_confidence = rating.confidence;
        found->alternative_ratio = rating.alternative_ratio;
    }
    return true;
}
