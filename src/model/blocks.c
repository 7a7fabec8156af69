#include "model/blocks.h"

#include "model/attention.h"
#include "model/circular.h"

#include <stddef.h>
#include <sys/param.h>

enum { PAST, PRESENT, FUTURE, TAPS };
enum { ITSELF, ATTENDED, ATTENTION_TAPS };
enum { TILE_ROWS = 12 * CIRCULAR_MAX_STEPS };

static size_t tap_count(block_taps taps)
{
    return taps.attention ? (size_t)ATTENTION_TAPS : (size_t)TAPS;
}

void blocks_take(weights *all, size_t classes, size_t channels, const block_taps *taps,
                 size_t count, block *blocks)
{
    for (size_t i = 0; i < count; i++) {
        const size_t inputs = channels * tap_count(taps[i]);
        blocks[i] = (block){.over_time = weights_take(all, inputs, channels), .taps = taps[i]};
        blocks[i].mix =
            classes == 1 ? weights_take(all, channels, channels) : circular_take(all, channels);
        if (taps[i].attention)
            blocks[i].projection = weights_take(all, channels, ATTENTION_OUTPUTS);
    }
}

/* What a tap reads for a step is `values` at that step plus `offset`; nothing beyond the ends. */
typedef struct {
    const float *values;
    ptrdiff_t offset;
} tap;

static void moving_average(sequence x, size_t time_constant, bool forward, float *out)
{
    const size_t width = x.classes * x.channels;
    const float kept = 1 - 1 / (float)time_constant;
    float mean[12 * LAYER_MAX_CHANNELS] = {0}, weight = 0;
    for (size_t n = 0; n < x.steps; n++) {
        const size_t at = (forward ? n : x.steps - 1 - n) * width;
        weight = kept * weight + 1;
        const float share = 1 / weight;
        for (size_t i = 0; i < width; i++)
            out[at + i] = mean[i] += share * (x.values[at + i] - mean[i]);
    }
}

/* `normed` is followed by scratch. */
static void find_taps(const block *layer, sequence normed, tap taps[TAPS])
{
    const size_t size = normed.steps * normed.classes * normed.channels;
    float *second = normed.values + size, *third = second + size;
    if (layer->taps.attention) {
        attention_apply(&layer->projection, normed, second, third);
        taps[ITSELF] = (tap){normed.values, 0};
        taps[ATTENDED] = (tap){second, 0};
        return;
    }
    const ptrdiff_t dilation = (ptrdiff_t)layer->taps.dilation;
    taps[PAST] = (tap){normed.values, -dilation};
    taps[PRESENT] = (tap){normed.values, 0};
    taps[FUTURE] = (tap){normed.values, dilation};
    if (layer->taps.average_steps) {
        moving_average(normed, layer->taps.average_steps, true, second);
        moving_average(normed, layer->taps.average_steps, false, third);
        taps[PAST].values = second;
        taps[FUTURE].values = third;
    }
}

/* `hidden` holds the steps of `x` from `first` on. */
static void add_tap(const float *matrix, tap from, sequence x, size_t first, sequence hidden)
{
    const ptrdiff_t width = (ptrdiff_t)(x.classes * x.channels);
    const ptrdiff_t origin = (ptrdiff_t)first + from.offset;
    const ptrdiff_t begin = MAX(origin, 0);
    const ptrdiff_t end = MIN(origin + (ptrdiff_t)hidden.steps, (ptrdiff_t)x.steps);
    if (begin < end)
        kernels_best()->multiply_add(from.values + begin * width, x.channels, matrix,
                                     (size_t)(end - begin) * x.classes, x.channels, x.channels,
                                     hidden.values + (begin - origin) * width);
}

/* The layers are fused: a tile of steps passes through them all while it is in the cache. */
static void block_apply(const block *layer, sequence x, float *scratch)
{
    const size_t width = x.classes * x.channels, tile_steps = TILE_ROWS / x.classes;
    tap taps[TAPS] = {0};
    rms_norm(x, scratch);
    find_taps(layer, (sequence){scratch, x.steps, x.classes, x.channels}, taps);
    _Alignas(64) float tile[TILE_ROWS * LAYER_MAX_CHANNELS];
    for (size_t first = 0; first < x.steps; first += tile_steps) {
        const sequence hidden = {tile, MIN(tile_steps, x.steps - first), x.classes, x.channels};
        dense_set_bias(&layer->over_time, hidden.steps * x.classes, tile);
        for (size_t i = 0; i < tap_count(layer->taps); i++)
            add_tap(layer->over_time.matrix + i * x.channels * x.channels, taps[i], x, first,
                    hidden);
        relu(tile, hidden.steps * width);
        if (x.classes == 1)
            dense_add(&layer->mix, tile, width, hidden.steps, x.values + first * width);
        else
            circular_add(&layer->mix, hidden, x.values + first * width);
    }
}

void blocks_apply(const block *blocks, size_t count, sequence x, float *scratch)
{
    for (size_t i = 0; i < count; i++)
        block_apply(blocks + i, x, scratch);
}
