#include "evaluation/scores.h"

#include "evaluation/calibration.h"
#include "evaluation/events.h"
#include "labels/chord_label.h"

#include <math.h>
#include <stdlib.h>

static const double BEAT_WINDOW_SECONDS = 0.07, CHANGE_WINDOW_BARS = 2, TEMPO_SHARE = 0.04,
                    EXACT_BPM = 0.05;

const char *const FIGURE_NAMES[FIGURES] = {"key",      "key_mirex",   "tonic",  "local",
                                           "change_f", "chord",       "beat_f", "bar_f",
                                           "tempo",    "tempo_exact", "ece",    "bar_ece"};

typedef struct {
    scores *total;
    const ground_truth *truth;
    const clavis_result *result;
    double seconds;
    double beat_seconds, bar_seconds; /* the labels' medians, or NaN */
    /* Room for any one kind of label or estimate. */
    double *true_times, *found_times;
    key_span *found_spans;
} comparison;

static double as_reported(double value)
{
    return round(value * 1000) / 1000;
}

static void note(scores *total, score_figure figure, double value)
{
    total->sums[figure] += value;
    total->counts[figure]++;
}

static double score_instants(const ground_truth *truth, events labelled, events found)
{
    /* Labels often leave out an introduction or a fade. */
    const double first = truth->beats[0].time, last = truth->beats[truth->beat_count - 1].time;
    found = events_between(found, first - BEAT_WINDOW_SECONDS, last + BEAT_WINDOW_SECONDS);
    return events_f_measure(labelled, found, BEAT_WINDOW_SECONDS);
}

static void compare_beats(comparison *pair)
{
    events labelled = {pair->true_times, pair->truth->beat_count};
    events found = {pair->found_times, pair->result->beat_count};
    for (size_t i = 0; i < labelled.count; i++)
        labelled.times[i] = pair->truth->beats[i].time;
    for (size_t i = 0; i < found.count; i++)
        found.times[i] = as_reported(pair->result->beats[i].time);
    note(pair->total, FIGURE_BEAT_F, score_instants(pair->truth, labelled, found));
    pair->beat_seconds = events_median_interval(labelled);
}

static void compare_bar_lines(comparison *pair)
{
    events labelled = {pair->true_times, 0}, found = {pair->found_times, pair->result->bar_count};
    for (size_t i = 0; i < pair->truth->beat_count; i++)
        if (pair->truth->beats[i].position == 1)
            labelled.times[labelled.count++] = pair->truth->beats[i].time;
    if (labelled.count < 2)
        return;
    for (size_t i = 0; i < found.count; i++)
        found.times[i] = as_reported(pair->result->bars[i].start);
    note(pair->total, FIGURE_BAR_F, score_instants(pair->truth, labelled, found));
    pair->bar_seconds = events_median_interval(labelled);
}

static void compare_tempo(const comparison *pair)
{
    const bool stated = pair->truth->bpm > 0;
    const double bpm = stated ? pair->truth->bpm : 60 / pair->beat_seconds;
    const double error = fabs(pair->result->bpm - bpm);
    if (!isnan(bpm))
        note(pair->total, FIGURE_TEMPO, error <= TEMPO_SHARE * bpm);
    if (stated)
        note(pair->total, FIGURE_TEMPO_EXACT, error <= EXACT_BPM);
}

/* Where a key begins that differs from the last one; time without a key is passed over. */
static void list_changes(const key_span *spans, size_t count, events *changes)
{
    clavis_key before = CLAVIS_NO_KEY;
    for (const key_span *span = spans; span < spans + count; span++) {
        if (span->key == CLAVIS_NO_KEY)
            continue;
        if (before != CLAVIS_NO_KEY && span->key != before)
            changes->times[changes->count++] = span->start;
        before = span->key;
    }
}

static void compare_local_keys(const comparison *pair)
{
    const ground_truth *truth = pair->truth;
    const size_t count = pair->result->segment_count;
    for (size_t i = 0; i < count; i++) {
        const clavis_segment *segment = &pair->result->segments[i];
        pair->found_spans[i] =
            (key_span){as_reported(segment->start), as_reported(segment->end), segment->key};
    }
    note(pair->total, FIGURE_LOCAL,
         score_spans(truth->keys, truth->key_count, pair->found_spans, count, pair->seconds));
    if (isnan(pair->bar_seconds))
        return;
    events labelled = {pair->true_times, 0}, found = {pair->found_times, 0};
    list_changes(truth->keys, truth->key_count, &labelled);
    list_changes(pair->found_spans, count, &found);
    note(pair->total, FIGURE_CHANGE_F,
         count ? events_f_measure(labelled, found, CHANGE_WINDOW_BARS * pair->bar_seconds) : 0);
}

static void compare_chords(const comparison *pair)
{
    const ground_truth *truth = pair->truth;
    bool any_triad = false;
    for (size_t i = 0; i < truth->chord_count; i++)
        any_triad |= truth->chords[i].key != CLAVIS_NO_KEY;
    if (!any_triad)
        return;
    const size_t count = pair->result->chord_count;
    for (size_t i = 0; i < count; i++) {
        const clavis_chord *chord = &pair->result->chords[i];
        key_span *span = &pair->found_spans[i];
        *span = (key_span){as_reported(chord->start), as_reported(chord->end), CLAVIS_NO_KEY};
        chord_label_parse(chord->name, &span->key);
    }
    note(pair->total, FIGURE_CHORD,
         score_spans(truth->chords, truth->chord_count, pair->found_spans, count, pair->seconds));
}

/* A bar is judged by the label at its middle. */
static bool add_bar_predictions(const comparison *pair)
{
    const key_span *label = pair->truth->keys, *end = label + pair->truth->key_count;
    for (size_t i = 0; i < pair->result->bar_count; i++) {
        const clavis_bar *bar = &pair->result->bars[i];
        const double middle = (as_reported(bar->start) + as_reported(bar->end)) / 2;
        while (label + 1 < end && label[1].start <= middle)
            label++;
        if (bar->key != CLAVIS_NO_KEY && label->key != CLAVIS_NO_KEY && label->start <= middle &&
            middle < label->end &&
            !calibration_add(&pair->total->bar_predictions, as_reported(bar->confidence),
                             bar->key == label->key))
            return false;
    }
    return true;
}

static bool compare(comparison *pair)
{
    if (pair->truth->beats) {
        compare_beats(pair);
        compare_bar_lines(pair);
    }
    compare_tempo(pair);
    compare_chords(pair);
    if (!pair->truth->keys)
        return true;
    compare_local_keys(pair);
    return add_bar_predictions(pair);
}

bool scores_add(scores *total, const ground_truth *truth, const clavis_result *result,
                double seconds)
{
    const size_t spans = 1 + result->segment_count + result->chord_count;
    comparison pair = {
        .total = total,
        .truth = truth,
        .result = result,
        .seconds = seconds,
        .beat_seconds = NAN,
        .bar_seconds = NAN,
        .true_times = calloc(1 + truth->beat_count + truth->key_count, sizeof(double)),
        .found_times = calloc(spans + result->beat_count + result->bar_count, sizeof(double)),
        .found_spans = calloc(spans, sizeof(key_span)),
    };
    const bool added = pair.true_times && pair.found_times && pair.found_spans && compare(&pair) &&
                       scores_add_key(total, truth->key, result->key, result->confidence);
    free(pair.true_times);
    free(pair.found_times);
    free(pair.found_spans);
    return added;
}

bool scores_add_key(scores *total, clavis_key truth, clavis_key guess, double confidence)
{
    total->recordings++;
    if (truth == CLAVIS_NO_KEY)
        return true;
    const key_category outcome = score_key(truth, guess);
    total->categories[outcome]++;
    note(total, FIGURE_KEY, outcome == CATEGORY_RIGHT);
    note(total, FIGURE_KEY_MIREX, score_mirex(outcome));
    note(total, FIGURE_TONIC, outcome == CATEGORY_RIGHT || outcome == CATEGORY_PARALLEL);
    return guess == CLAVIS_NO_KEY ||
           calibration_add(&total->key_predictions, as_reported(confidence), guess == truth);
}

static bool add_predictions(array *total, const array *more)
{
    const prediction *each = more->items;
    for (size_t i = 0; i < more->count; i++)
        if (!calibration_add(total, each[i].confidence, each[i].right))
            return false;
    return true;
}

bool scores_merge(scores *total, const scores *more)
{
    total->recordings += more->recordings;
    for (size_t i = 0; i < KEY_CATEGORIES; i++)
        total->categories[i] += more->categories[i];
    for (size_t i = 0; i < FIGURES; i++) {
        total->sums[i] += more->sums[i];
        total->counts[i] += more->counts[i];
    }
    return add_predictions(&total->key_predictions, &more->key_predictions) &&
           add_predictions(&total->bar_predictions, &more->bar_predictions);
}

double scores_figure(const scores *total, score_figure figure)
{
    if (figure == FIGURE_ECE)
        return calibration_error(&total->key_predictions);
    if (figure == FIGURE_BAR_ECE)
        return calibration_error(&total->bar_predictions);
    return total->counts[figure] ? total->sums[figure] / (double)total->counts[figure] : NAN;
}

void scores_free(scores *total)
{
    free(total->key_predictions.items);
    free(total->bar_predictions.items);
}

void ground_truth_free(ground_truth *truth)
{
    free(truth->keys);
    free(truth->chords);
    free(truth->beats);
}
