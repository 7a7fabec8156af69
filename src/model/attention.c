#include "model/attention.h"

#include "dsp/kernels.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum {
    CHANNELS = ATTENTION_OUTPUTS,
    HEAD_CHANNELS = CHANNELS / ATTENTION_HEADS,
    VALUE_WIDTH = 12 * HEAD_CHANNELS,
    QUERY_WIDTH = 12 * ATTENTION_QUERY_CHANNELS,
    QUERY = 0,
    KEY = ATTENTION_HEADS * ATTENTION_QUERY_CHANNELS,
    GATE = 2 * KEY,
    TILE_STEPS = 6,
    TILE_SPAN = TILE_STEPS + 2 * ATTENTION_RADIUS,
};

static const float FORGETTING_BIAS = -3;

/* One head's view of the sequence; each array has a row for each step. */
typedef struct {
    size_t steps;
    float *queries, *keys, *values;
    float *forgotten; /* summed from the first step */
} head;

/* `count` channels of each class, side by side. */
static void gather(const float *step, size_t count, float *out)
{
    for (size_t root = 0; root < 12; root++)
        memcpy(out + root * count, step + root * CHANNELS, count * sizeof *out);
}

static void fill_head(head *view, size_t index, sequence x, const float *projected)
{
    const size_t own = index * ATTENTION_QUERY_CHANNELS;
    float forgotten = 0;
    for (size_t n = 0; n < x.steps; n++) {
        const size_t at = n * 12 * CHANNELS;
        float gates[QUERY_WIDTH], sum = 0;
        gather(projected + at + QUERY + own, ATTENTION_QUERY_CHANNELS,
               view->queries + n * QUERY_WIDTH);
        gather(projected + at + KEY + own, ATTENTION_QUERY_CHANNELS, view->keys + n * QUERY_WIDTH);
        gather(projected + at + GATE + own, ATTENTION_QUERY_CHANNELS, gates);
        gather(x.values + at + index * HEAD_CHANNELS, HEAD_CHANNELS,
               view->values + n * VALUE_WIDTH);
        for (size_t i = 0; i < QUERY_WIDTH; i++)
            sum += gates[i];
        const float gate = sum / QUERY_WIDTH + FORGETTING_BIAS;
        view->forgotten[n] = forgotten += fmaxf(gate, 0) + log1pf(expf(-fabsf(gate)));
    }
}

/* The weights of the steps within reach; `row` begins at step `origin`. */
static void weigh(const head *view, size_t step, size_t origin, float *row)
{
    const kernels *kernel = kernels_best();
    const size_t first = step > ATTENTION_RADIUS ? step - ATTENTION_RADIUS : 0;
    const size_t end =
        step + ATTENTION_RADIUS < view->steps ? step + ATTENTION_RADIUS + 1 : view->steps;
    const float *query = view->queries + step * QUERY_WIDTH, scale = 1 / sqrtf(QUERY_WIDTH);
    for (size_t n = first; n < end; n++)
        row[n - origin] = scale * kernel->dot(query, view->keys + n * QUERY_WIDTH, QUERY_WIDTH) -
                          fabsf(view->forgotten[step] - view->forgotten[n]);
    softmax(row + first - origin, end - first);
}

static void attend(const head *view, float *means)
{
    for (size_t first = 0; first < view->steps; first += TILE_STEPS) {
        const size_t rows = view->steps - first < TILE_STEPS ? view->steps - first : TILE_STEPS;
        const size_t origin = first > ATTENTION_RADIUS ? first - ATTENTION_RADIUS : 0;
        const size_t span = view->steps - origin < TILE_SPAN ? view->steps - origin : TILE_SPAN;
        float shares[TILE_STEPS][TILE_SPAN] = {0}, sums[TILE_STEPS][12][HEAD_CHANNELS] = {0};
        for (size_t row = 0; row < rows; row++)
            weigh(view, first + row, origin, shares[row]);
        kernels_best()->multiply_add((float *)shares, TILE_SPAN,
                                     view->values + origin * VALUE_WIDTH, rows, span, VALUE_WIDTH,
                                     (float *)sums);
        for (size_t row = 0; row < rows; row++)
            for (size_t root = 0; root < 12; root++)
                memcpy(means + ((first + row) * 12 + root) * CHANNELS, sums[row][root],
                       sizeof sums[row][root]);
    }
}

void attention_apply(const dense *projection, sequence x, float *means, float *scratch)
{
    assert(x.classes == 12 && x.channels == CHANNELS);
    float *projected = scratch;
    head view = {.steps = x.steps, .values = projected + x.steps * 12 * CHANNELS};
    view.queries = view.values + x.steps * VALUE_WIDTH;
    view.keys = view.queries + x.steps * QUERY_WIDTH;
    view.forgotten = view.keys + x.steps * QUERY_WIDTH;
    dense_apply(projection, x.values, CHANNELS, 12 * x.steps, projected);
    for (size_t index = 0; index < ATTENTION_HEADS; index++) {
        fill_head(&view, index, x, projected);
        attend(&view, means + index * HEAD_CHANNELS);
    }
}
