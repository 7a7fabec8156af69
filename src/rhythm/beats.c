/* Dynamic programming over pairs of neighbouring beats. A path gains the log odds of each peak that
 * it takes and is penalised for each change of tempo; after a break it may start afresh. */
#include "rhythm/beats.h"

#include <clavis/clavis.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum {
    PEAK_RADIUS = 3,              /* frames each side that a peak must top */
    MAX_LOOKBACK = 32,            /* peaks, at least four frames apart, within the longest beat */
    TEMPO_BINS = 128,             /* an octave of tempo is divided into this many */
    CHANGES = 4 * TEMPO_BINS + 1, /* from the shortest beat to the longest */
};

static const double SHORTEST_SECONDS = 0.19;

/* A change of tempo by a factor of e^x costs weight * ln(1 + (x / scale)^2). The heavy tail lets
 * a fermata pass. Each tempo model is tried, and the best path wins. */
typedef struct {
    float scale, weight;
    float bonus; /* for each beat: a narrow tempo model that fits is the better explanation */
    float restart_penalty;
} tempo_model;

static const tempo_model TEMPO_MODELS[] = {
    {0.05F, 3.3F, 1.6F, 33}, /* a band */
    {0.19F, 2.7F, 1.25F, 8}, /* rubato */
};

/* A beat may be silent, so no peak counts as less likely than this. */
static const float MIN_ODDS = -4.5F;

typedef struct {
    double time;
    float odds;
} peak;

/* A path that ends on a peak; ending n has its previous beat n peaks back, and ending 0 has none.
 */
typedef struct {
    float score[MAX_LOOKBACK];
    int tempo_bin[MAX_LOOKBACK]; /* of the last beat's length */
    size_t count;
} endings;

typedef struct {
    size_t peak, ending;
    double score;
} path_end;

typedef struct {
    uint8_t came_from[MAX_LOOKBACK]; /* the ending taken at the previous beat */
    path_end best;                   /* of all paths that end here or earlier */
    size_t restart_after;            /* the last peak early enough to precede a fresh start here */
} backpointer;

/* Whether the sound only grows softer there. */
static bool fades_at(const beat_activations *activations, double time)
{
    const activation_frame *frames = activations->frames;
    const size_t frame = (size_t)(activation_at(activations, time) - frames);
    bool fades = frame >= PEAK_RADIUS && frame + PEAK_RADIUS < activations->count;
    for (size_t n = frame - PEAK_RADIUS; fades && n + 2 <= frame + PEAK_RADIUS; n++)
        fades = frames[n + 2].loudness < frames[n].loudness;
    return fades;
}

static bool find_peaks(const beat_activations *activations, array *peaks)
{
    const activation_frame *frames = activations->frames;
    for (size_t n = 0; n < activations->count; n++) {
        bool is_peak = true;
        for (size_t d = 1; is_peak && d <= PEAK_RADIUS; d++)
            is_peak = (n < d || frames[n].beat > frames[n - d].beat) &&
                      (n + d >= activations->count || frames[n].beat >= frames[n + d].beat);
        if (!is_peak)
            continue;
        peak *added = array_push(peaks);
        if (!added)
            return false;
        *added = (peak){activation_peak_time(activations, n), frames[n].beat};
    }
    return true;
}

static int tempo_bin_of(double seconds)
{
    return (int)(TEMPO_BINS * log2f((float)(seconds / SHORTEST_SECONDS)));
}

/* With a hint, beats of about its length are taken even where the evidence is weak. */
static float gain_of(const peak *beat, const tempo_model *model, double seconds, double bpm)
{
    if (isnan(bpm))
        return fmaxf(beat->odds, MIN_ODDS) + model->bonus;
    float octaves = log2f((float)(seconds * bpm / 60));
    return fmaxf(beat->odds, -2) / 2 + model->bonus + 2 - 25 * octaves * octaves;
}

static path_end search(const peak *peaks, size_t count, const tempo_model *model, double bpm,
                       interrupt *stop, backpointer *backpointers)
{
    float costs[CHANGES];
    for (int change = 0; change < CHANGES; change++)
        costs[change] =
            model->weight * log1pf(powf((float)(change * M_LN2 / TEMPO_BINS) / model->scale, 2));
    endings recent[MAX_LOOKBACK];
    path_end best = {SIZE_MAX, 0, 0};
    for (size_t n = 0, free_from = 0; n < count && !interrupt_poll_at(stop, n); n++) {
        endings *here = recent + n % MAX_LOOKBACK;
        while (peaks[n].time - peaks[free_from].time >= SHORTEST_SECONDS)
            free_from++;
        backpointers[n].restart_after = free_from - 1;
        double earlier = free_from ? backpointers[free_from - 1].best.score : 0;
        here->score[0] =
            (float)(earlier > model->restart_penalty ? earlier - model->restart_penalty : 0) +
            peaks[n].odds;
        for (here->count = 1; here->count < MAX_LOOKBACK && here->count <= n; here->count++) {
            const size_t back = here->count;
            const double seconds = peaks[n].time - peaks[n - back].time;
            if (seconds > BEAT_LONGEST_SECONDS)
                break;
            here->score[back] = -INFINITY;
            here->tempo_bin[back] = 0;
            if (seconds < SHORTEST_SECONDS)
                continue;
            const endings *before = recent + (n - back) % MAX_LOOKBACK;
            const int tempo_bin = here->tempo_bin[back] = tempo_bin_of(seconds);
            float score = before->score[0];
            size_t from = 0;
            for (size_t e = 1; e < before->count; e++) {
                float tried = before->score[e] - costs[abs(tempo_bin - before->tempo_bin[e])];
                from = tried > score ? e : from;
                score = tried > score ? tried : score;
            }
            backpointers[n].came_from[back] = (uint8_t)from;
            here->score[back] = score + gain_of(peaks + n, model, seconds, bpm);
            if (here->score[back] > best.score)
                best = (path_end){n, back, here->score[back]};
        }
        backpointers[n].best = best;
    }
    return best;
}

bool beats_add(array *beats, double time)
{
    clavis_beat *beat = array_push(beats);
    if (beat)
        beat->time = time;
    return beat != NULL;
}

static bool trace(const beat_activations *activations, const peak *peaks,
                  const backpointer *backpointers, const tempo_model *model, path_end at,
                  array *beats)
{
    beats->count = 0;
    while (at.peak != SIZE_MAX) {
        /* A last chord that rings on has no beats, however well they would fit. */
        const peak *beat = peaks + at.peak;
        const bool rings_on =
            !beats->count && (beat->odds <= 0 || fades_at(activations, beat->time));
        if (!rings_on && !beats_add(beats, beat->time))
            return false;
        const backpointer *step = backpointers + at.peak;
        if (at.ending)
            at = (path_end){at.peak - at.ending, step->came_from[at.ending], 0};
        else if (step->restart_after != SIZE_MAX &&
                 backpointers[step->restart_after].best.score > model->restart_penalty)
            at = backpointers[step->restart_after].best;
        else
            break;
    }
    clavis_beat *rows = beats->items;
    for (size_t low = 0, high = beats->count; low + 1 < high; low++) {
        clavis_beat swapped = rows[--high];
        rows[high] = rows[low];
        rows[low] = swapped;
    }
    return true;
}

bool beats_track(const beat_activations *activations, double bpm, interrupt *stop, array *beats)
{
    array peaks = {.item_size = sizeof(peak)};
    backpointer *backpointers =
        find_peaks(activations, &peaks) ? calloc(peaks.count + 1, sizeof *backpointers) : NULL;
    bool tracked = backpointers != NULL;
    double best = 0;
    for (size_t i = 0; tracked && peaks.items && i < sizeof TEMPO_MODELS / sizeof *TEMPO_MODELS;
         i++) {
        path_end end = search(peaks.items, peaks.count, TEMPO_MODELS + i, bpm, stop, backpointers);
        tracked = !interrupt_poll(stop);
        if (tracked && end.score > best) {
            best = end.score;
            tracked = trace(activations, peaks.items, backpointers, TEMPO_MODELS + i, end, beats);
        }
    }
    free(backpointers);
    free(peaks.items);
    return tracked;
}

bool beats_are_steady(const beat_activations *activations, const clavis_beat *beats, size_t count)
{
    size_t clear = 0;
    for (size_t n = 0; n < count; n++)
        clear += activation_at(activations, beats[n].time)->beat > 0;
    /* Fewer than one in ten seconds are chance. */
    return clear >= 4 && 4 * clear >= count &&
           10 * (double)clear >= (double)activations->count * activations->hop_seconds;
}
