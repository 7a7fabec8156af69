/* Each run of even beats, longest first, seeds a line of time against beat number. The line takes
 * in the beats on either side for as long as most of them lie on it or halfway between its beats,
 * which is where the tracker's errors of level and phase put them. */
#include "rhythm/grid.h"

#include "rhythm/beats.h"
#include "rhythm/line.h"
#include "rhythm/silence.h"

#include <clavis/clavis.h>
#include <math.h>
#include <stdlib.h>

enum { SHORTEST_SEED = 3, LONGEST_SEED = 12, SHORTEST_GRID = 32, DRIFT_WINDOW = 8 }; /* beats */

static const double TOLERANCE = 0.028;  /* seconds from the line */
static const double MOST_DRIFT = 0.007; /* root mean square of the windows' mean errors */
static const double CLEAR_PROBABILITY = 0.5;
static const double MISS_WEIGHT = 0.7; /* against a hit's 1; a fifth of stray beats hit by chance */
static const double GIVE_UP = 14;      /* how far the balance of hits may fall below its best */
static const double CONTRADICTED = 3.5; /* a lesser fall lets the grid run on to the boundary */
static const double WHOLE_SHARE = 0.6;  /* of all beats: a grid that hits these may be short */

/* How far a round tempo, or the length of a loop, may move the last beat against the first. */
static const double ROUNDING_SECONDS = 0.015, LOOP_SECONDS = 0.03;
/* Soft attacks are heard late, so an intro of pads tilts a long line by this much. */
static const double TILT_SECONDS = 0.04, TILT_SHARE = 0.0005;
static const double RINGING_SECONDS = 3;

typedef struct {
    size_t first, end;  /* the tracked beats that it replaces */
    double start, stop; /* its span in seconds */
    double phase, period;
} grid;

typedef struct {
    const beat_activations *activations;
    const clavis_beat *beats;
    size_t count;
    float *probabilities;
    bool *tried; /* as part of a line, whether or not that became a grid */
    bool *taken;
} search;

/* From the nearest beat or half beat, whose number is set. */
static double fit_error(const line *fit, double time, double *number)
{
    const double period = line_period(*fit), elapsed = time - line_phase(*fit, period);
    *number = round(2 * elapsed / period) / 2;
    return elapsed - *number * period;
}

/* Extends the line from beat `from` in a direction of 1 or -1, and returns the last beat that it
 * takes in. `open` says that nothing contradicts it up to the boundary. */
static size_t grow(const search *all, line *fit, size_t from, int direction, bool *open)
{
    line trial = *fit;
    double fallen = 0;
    size_t last = from, n = from + (size_t)direction;
    for (; n < all->count && !all->taken[n] && fallen < GIVE_UP; n += (size_t)direction) {
        const double probability = all->probabilities[n], weight = probability * probability;
        double number;
        if (fabs(fit_error(&trial, all->beats[n].time, &number)) > TOLERANCE) {
            fallen += MISS_WEIGHT * weight;
            continue;
        }
        line_add(&trial, number, all->beats[n].time, weight * weight);
        fallen = fmax(fallen - weight, 0);
        if (fallen == 0) {
            *fit = trial;
            last = n;
        }
    }
    *open = fallen < CONTRADICTED;
    return *open ? n - (size_t)direction : last;
}

static bool is_even(const search *all, const line *fit, size_t first, size_t end)
{
    double sum = 0, squares = 0, number;
    size_t hits = 0;
    for (size_t n = first; n < end; n++) {
        const double error = fit_error(fit, all->beats[n].time, &number);
        if (all->probabilities[n] < CLEAR_PROBABILITY || fabs(error) > TOLERANCE)
            continue;
        sum += error;
        if (++hits % DRIFT_WINDOW == 0) {
            squares += sum * sum / DRIFT_WINDOW;
            sum = 0;
        }
    }
    const bool is_all = (double)hits >= WHOLE_SHARE * (double)all->count;
    return (hits >= SHORTEST_GRID || is_all) && squares <= MOST_DRIFT * MOST_DRIFT * (double)hits;
}

/* A sequencer's tempo is mostly a whole number, and a loop lasts a whole number of beats. */
static double rounded_period(const search *all, const line *fit, double span)
{
    const double period = line_period(*fit), seconds = all->activations->seconds;
    const double phase = line_phase(*fit, period), beats = round(seconds / period);
    const bool is_loop = fabs(remainder(phase, period)) < LOOP_SECONDS && span > seconds / 2 &&
                         fabs(beats * period - seconds) < LOOP_SECONDS && fmod(beats, 4) == 0;
    if (is_loop)
        return seconds / beats;
    const double whole = 120 / round(120 / period); /* also when it is counted at half its tempo */
    const double allowed = fmax(ROUNDING_SECONDS, fmin(TILT_SHARE * span, TILT_SECONDS));
    return fabs(whole / period - 1) * span < allowed ? whole : period;
}

/* Through an outro, or up to a cut on the grid, but not through a last chord that rings on. */
static void run_to_the_end(const beat_activations *activations, grid *found)
{
    const double end = silence_sound_end(activations, found->stop);
    const bool is_cut =
        fabs(remainder(activations->seconds - found->phase, found->period)) < LOOP_SECONDS &&
        fmod(round(activations->seconds / found->period), 4) == 0;
    if (is_cut || end - found->stop > RINGING_SECONDS)
        found->stop = fmax(found->stop, end);
}

static bool grid_from_seed(search *all, size_t first, size_t end, grid *found)
{
    line fit = line_through(all->beats, first, end);
    bool open_before, open_after;
    end = grow(all, &fit, end - 1, 1, &open_after) + 1;
    first = grow(all, &fit, first, -1, &open_before);
    const bool even = is_even(all, &fit, first, end);
    for (size_t n = first; n < end; n++) {
        all->tried[n] = true;
        all->taken[n] = even;
    }
    const double start = all->beats[first].time, stop = all->beats[end - 1].time;
    const double period = rounded_period(all, &fit, stop - start);
    *found =
        (grid){first, end, start - TOLERANCE, stop + TOLERANCE, line_phase(fit, period), period};
    /* A beat cannot lie before the recording, so one that seems to is at its very start. */
    const double at_start = remainder(found->phase, period);
    found->phase -= at_start < 0 && at_start > -TOLERANCE ? at_start : 0;
    if (even && open_before && first == 0)
        found->start = fmin(found->start, silence_sound_start(all->activations, start) - TOLERANCE);
    if (even && open_after && end == all->count)
        run_to_the_end(all->activations, found);
    return even;
}

static int longest_first(const void *a, const void *b)
{
    const grid *left = a, *right = b;
    const size_t length = left->end - left->first, other = right->end - right->first;
    return length != other ? (length < other) - (length > other)
                           : (left->first > right->first) - (left->first < right->first);
}

static int earliest_first(const void *a, const void *b)
{
    const size_t left = ((const grid *)a)->first, right = ((const grid *)b)->first;
    return (left > right) - (left < right);
}

/* Runs of clear beats with equal gaps, of which only `first` and `end` are set. */
static size_t find_seeds(const search *all, grid *seeds)
{
    size_t count = 0;
    const clavis_beat *beats = all->beats;
    for (size_t first = 0, end = 0;
         first<all->count; first = end = end> first + 1 ? end - 1 : first + 1) {
        while (end < all->count && all->probabilities[end] >= CLEAR_PROBABILITY &&
               (end < first + 2 || fabs(beats[end].time - 2 * beats[end - 1].time +
                                        beats[end - 2].time) < 1.5 * TOLERANCE))
            end++;
        if (end - first >= SHORTEST_SEED)
            seeds[count++] = (grid){.first = first, .end = end};
    }
    qsort(seeds, count, sizeof *seeds, longest_first);
    return count;
}

/* Turns seeds into grids in place, in the order of time, and returns how many. */
static size_t find_grids(search *all, grid *seeds)
{
    size_t found = 0;
    for (size_t n = 0, count = find_seeds(all, seeds); n < count; n++) {
        const size_t length = seeds[n].end - seeds[n].first;
        const size_t spare = length > LONGEST_SEED ? (length - LONGEST_SEED) / 2 : 0;
        const size_t first = seeds[n].first + spare, end = seeds[n].end - spare;
        if (!all->tried[first] && !all->tried[end - 1])
            found += grid_from_seed(all, first, end, seeds + found);
    }
    qsort(seeds, found, sizeof *seeds, earliest_first);
    return found;
}

/* Where two stretches meet, a beat that follows the last too closely is the same beat. */
static bool merge_beat(array *out, double time, double shortest_gap)
{
    clavis_beat *beats = out->items;
    if (out->count && time - beats[out->count - 1].time < shortest_gap)
        out->count--;
    return beats_add(out, fmax(time, 0));
}

static bool lay_beats(const search *all, const grid *grids, size_t count, array *out)
{
    for (size_t n = 0; n < all->count;) {
        if (!count || n < grids->first) {
            if (!merge_beat(out, all->beats[n++].time, 0))
                return false;
            continue;
        }
        const long first = lround(ceil((grids->start - grids->phase) / grids->period));
        const double stop = fmin(grids->stop, all->activations->seconds);
        for (long number = first; grids->phase + (double)number * grids->period < stop; number++)
            if (!merge_beat(out, grids->phase + (double)number * grids->period, grids->period / 2))
                return false;
        n = grids++->end;
        count--;
    }
    return true;
}

bool grid_fit(const beat_activations *activations, array *beats)
{
    const size_t count = beats->count;
    search all = {activations,
                  beats->items,
                  count,
                  calloc(count + 1, sizeof(float)),
                  calloc(count + 1, sizeof(bool)),
                  calloc(count + 1, sizeof(bool))};
    grid *grids = calloc(count / (SHORTEST_SEED - 1) + 1, sizeof *grids);
    array laid = {.item_size = sizeof(clavis_beat)};
    bool done = all.probabilities && all.tried && all.taken && grids;
    for (size_t n = 0; done && n < count; n++)
        all.probabilities[n] = (float)activation_beat_probability(activations, all.beats[n].time);
    done = done && lay_beats(&all, grids, find_grids(&all, grids), &laid);
    free(all.probabilities);
    free(all.tried);
    free(all.taken);
    free(grids);
    free(beats->items);
    *beats = laid;
    return done;
}
