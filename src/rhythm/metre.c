/* Viterbi over pairs of a metre and a position in it. The metre may change, and the count may jump
 * (an odd bar, or a beat that the tracker lost), each at a penalty. */
#include "rhythm/metre.h"

#include "rhythm/silence.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum { MAX_STATES = 64 };

typedef struct {
    int metre, position;
    float metre_penalty; /* for each beat */
} state;

typedef struct {
    int beats;
    float penalty, song_penalty; /* for each beat; the second is added in songs */
} metre_prior;

/* Songs are nearly all in four, even where both halves of the bar sound alike. 6/8 is two beats;
 * six are for when it is slow enough to be counted in eighths. */
static const metre_prior METRES[] = {{2, 0.12F, 0.4F}, {3, 0, 0.1F},    {4, 0, 0},
                                     {6, 0.15F, 0.1F}, {5, 0.3F, 0.1F}, {7, 0.3F, 0.1F}};

/* Penalties, in natural logarithms of odds. */
static const float JUMP_PENALTY = 10;
static const float NEW_METRE_PENALTY = 8;
static const float CONTRADICTION_PENALTY = 100; /* of a position that the caller gave */
static const float DOWNBEAT_BONUS = 1.2F;

/* For a downbeat where the sound begins, which is all that tells the bars of some loops. */
static const float OPENING_BONUS = 3;
static const double OPENING_SECONDS = 0.04;

static size_t list_states(int beats_per_bar, float song, state states[MAX_STATES])
{
    const metre_prior given = {beats_per_bar, 0, 0};
    const metre_prior *metres = beats_per_bar ? &given : METRES;
    size_t count = 0;
    for (size_t i = 0; i < (beats_per_bar ? 1 : sizeof METRES / sizeof *METRES); i++) {
        const float penalty = metres[i].penalty + song * metres[i].song_penalty;
        for (int position = 1; position <= metres[i].beats && count < MAX_STATES; position++)
            states[count++] = (state){metres[i].beats, position, penalty};
    }
    return count;
}

static void advance(const state *states, size_t count, float *scores, uint8_t *came_from)
{
    float before[MAX_STATES];
    size_t best = 0;
    for (size_t s = 0; s < count; s++) {
        before[s] = scores[s];
        best = scores[s] > scores[best] ? s : best;
    }
    for (size_t first = 0, end; first < count; first = end) {
        size_t best_alike = first;
        for (end = first; end < count && states[end].metre == states[first].metre; end++)
            best_alike = before[end] > before[best_alike] ? end : best_alike;
        bool changes = before[best] - NEW_METRE_PENALTY > before[best_alike] - JUMP_PENALTY;
        const float jumped =
            changes ? before[best] - NEW_METRE_PENALTY : before[best_alike] - JUMP_PENALTY;
        for (size_t s = first; s < end; s++) {
            size_t previous = s == first ? end - 1 : s - 1;
            bool jumps = jumped > before[previous];
            came_from[s] = (uint8_t)(jumps ? (changes ? best : best_alike) : previous);
            scores[s] = (jumps ? jumped : before[previous]) - before[best];
        }
    }
}

bool metre_count(const beat_activations *activations, int beats_per_bar, clavis_beat *beats,
                 size_t count)
{
    state states[MAX_STATES] = {0};
    const size_t state_count = list_states(beats_per_bar, activations->song, states);
    uint8_t *came_from = calloc(count * state_count + 1, 1);
    if (!came_from)
        return false;
    float scores[MAX_STATES] = {0};
    for (size_t n = 0; n < count; n++) {
        advance(states, state_count, scores, came_from + n * state_count);
        const double time = beats[n].time;
        const bool opens =
            n == 0 && time - silence_sound_start(activations, time) < OPENING_SECONDS;
        const float odds = activation_at(activations, time)->downbeat + DOWNBEAT_BONUS +
                           (opens ? activations->song * OPENING_BONUS : 0);
        for (size_t s = 0; s < state_count; s++) {
            scores[s] += (states[s].position == 1 ? odds : 0) - states[s].metre_penalty;
            if (beats[n].position && beats[n].position != states[s].position)
                scores[s] -= CONTRADICTION_PENALTY;
        }
    }
    size_t at = 0;
    for (size_t s = 1; s < state_count; s++)
        at = scores[s] > scores[at] ? s : at;
    for (size_t n = count; n-- > 0; at = came_from[n * state_count + at])
        if (!beats[n].position)
            beats[n].position = -states[at].position;
    /* The path may jump within a bar; the positions that it leaves count straight on. */
    for (size_t n = 0; n < count; n++)
        if (beats[n].position < 0)
            beats[n].position =
                n && beats[n].position != -1 ? beats[n - 1].position + 1 : -beats[n].position;
    free(came_from);
    return true;
}

int metre_commonest(const clavis_beat *beats, size_t count)
{
    size_t bars[MAX_STATES] = {0};
    int commonest = 0;
    for (size_t n = 0; n < count; n++) {
        int length = beats[n].position;
        bool last = n + 1 == count;
        if (length >= MAX_STATES || (last ? commonest != 0 : beats[n + 1].position != 1))
            continue;
        if (++bars[length] > bars[commonest])
            commonest = length;
    }
    return commonest;
}
