#include "methods/bar_hmm/downbeats.h"

#include "dsp/viterbi.h"
#include "methods/common/ratings.h"

#include <stdlib.h>

enum { CHORDS = MAJOR_MINOR_TRIADS, MAX_POSITIONS = HMM_MAX_STATES / CHORDS };

/* The paper describes these weights and gives no values. */
static const double OTHER_METRE = 0.2; /* a bar of 3 beats among bars of 4, or the reverse */
static const double SHORT_BAR = 0.05;  /* a bar cut short, as where the tracker lost beats */
static const double HELD_OVER_BAR_LINE = 0.85, CHANGED_AT_BAR_LINE = 1.1;

/* Lets the path follow positions that the caller gave, in whatever order. */
static const double ANY_MOVE = 1e-12;

/* Keeps every chord possible, in silence too. */
static const float MIN_LIKELIHOOD = 1e-6F;

typedef struct {
    int positions; /* K */
    int usual_length;
} metre;

/* Positions count from 0 here. */
static double position_weight(metre bars, int from, int to)
{
    const int length = from + 1;
    if (to == 0 && length >= bars.usual_length)
        return 1;
    if (to == 0)
        return length == 3 && bars.positions == 4 ? OTHER_METRE : SHORT_BAR;
    if (to == from + 1)
        return length == bars.usual_length ? OTHER_METRE : 1;
    return ANY_MOVE;
}

/* III-C3: the chord transitions are the key transitions, in a block for each change of position. */
static void fill_transitions(metre bars, float *transition)
{
    const size_t states = (size_t)bars.positions * CHORDS;
    float chord_probability[CHORDS][CHORDS];
    key_transitions(chord_probability);
    for (int from = 0; from < bars.positions; from++)
        for (int to = 0; to < bars.positions; to++) {
            float *block = transition + (size_t)from * CHORDS * states + (size_t)to * CHORDS;
            const double weight = position_weight(bars, from, to);
            const double held = to == 0 ? HELD_OVER_BAR_LINE : 1;
            const double changed = to == 0 ? CHANGED_AT_BAR_LINE : 1;
            for (size_t old = 0; old < CHORDS; old++)
                for (size_t next = 0; next < CHORDS; next++)
                    block[old * states + next] = (float)(weight * chord_probability[old][next] *
                                                         (old == next ? held : changed));
        }
}

/* Eq. 1: the observation depends on the chord alone. It is squared, or a chord of one beat could
 * not outweigh the cost of changing to it. A known position rules out the others. */
static void fill_likelihood(const beat_grid *grid, chord_vector *chordgram, int positions,
                            float *likelihood)
{
    for (size_t index = 0; index < grid->count; index++) {
        const int given = grid->spans[index].position;
        for (int position = 1; position <= positions; position++, likelihood += CHORDS)
            if (!given || position == (given < positions ? given : positions))
                for (triad chord = 0; chord < CHORDS; chord++)
                    likelihood[chord] =
                        (float)(chordgram[index][chord] * chordgram[index][chord]) + MIN_LIKELIHOOD;
    }
}

/* The logarithm of p(S, O) in eq. 2. */
static double path_score(const hmm *model, const uint16_t *path)
{
    double score = 0;
    for (size_t step = 0; step < model->steps; step++) {
        score += logf(model->likelihood[step * model->states + path[step]]);
        if (step)
            score += logf(model->transition[path[step - 1] * model->states + path[step]]);
    }
    return score;
}

static void follow_path(beat_grid *grid, const uint16_t *path)
{
    for (size_t index = 0; index < grid->count; index++) {
        beat_span *span = &grid->spans[index];
        span->chord = span->is_silent ? NO_CHORD : path[index] % CHORDS;
        if (!span->position)
            span->position = path[index] / CHORDS + 1;
        span->starts_bar |= span->is_beat && span->position == 1;
    }
}

/* Tries metres that all have the same number of positions. */
static bool decode(beat_grid *grid, chord_vector *chordgram, const metre *metres, size_t count,
                   interrupt *stop)
{
    const size_t states = (size_t)metres->positions * CHORDS;
    float *transition = calloc(states, states * sizeof *transition);
    float *likelihood = calloc(grid->count, states * sizeof *likelihood);
    uint16_t *paths = calloc(grid->count, count * sizeof *paths), *best = paths;
    const hmm model = {.states = states,
                       .transition = transition,
                       .steps = grid->count,
                       .likelihood = likelihood,
                       .stop = stop};
    bool done = transition && likelihood && paths;
    if (done)
        fill_likelihood(grid, chordgram, metres->positions, likelihood);
    double best_score = -INFINITY;
    for (size_t index = 0; done && index < count; index++) {
        uint16_t *path = paths + index * grid->count;
        fill_transitions(metres[index], transition);
        done = hmm_viterbi(&model, path);
        double score = done ? path_score(&model, path) : -INFINITY;
        if (score > best_score) {
            best_score = score;
            best = path;
        }
    }
    if (done)
        follow_path(grid, best);
    free(transition);
    free(likelihood);
    free(paths);
    return done;
}

bool decode_chords_and_downbeats(beat_grid *grid, chord_vector *chordgram, int beats_per_bar,
                                 interrupt *stop)
{
    static const metre COMMON[] = {{4, 4}, {4, 3}};
    if (!beats_per_bar)
        return decode(grid, chordgram, COMMON, 2, stop);
    const int length = beats_per_bar < MAX_POSITIONS ? beats_per_bar : MAX_POSITIONS;
    return decode(grid, chordgram, &(metre){length, length}, 1, stop);
}
