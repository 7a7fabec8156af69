/* Dynamic programming over pairs of neighbouring beats. A path gains the log odds of each peak that
 * it takes and pays for each change of tempo; after a break it may start afresh. */
#include "rhythm/beats.h"

#include <clavis/clavis.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

enum {
    PEAK_REACH = 3,           /* frames each side that a peak must top */
    MOST_BACK = 32,           /* peaks, at least four frames apart, within the longest beat */
    GRADES = 128,             /* an octave of tempo is divided into this many */
    CHANGES = 4 * GRADES + 1, /* from the shortest beat to the longest */
};

static const double SHORTEST_SECONDS = 0.19;

/* A change of tempo by a factor of e^x costs stiffness * ln(1 + (x / give)^2). The heavy tail lets
 * a fermata pass. Each manner is tried, and the best path wins. */
typedef struct {
    float give, stiffness;
    float reward; /* for each beat: a narrow manner that fits is the better explanation */
    float restart;
} manner;

static const manner MANNERS[] = {
    {0.1F, 3, 2.3F, 25},    /* a band */
    {0.2F, 1.5F, 1.7F, 12}, /* rubato */
};

/* A beat may be silent, so no peak counts as less likely than this. */
static const float LEAST_ODDS = -4;

typedef struct {
    double time;
    float odds;
} peak;

/* A path that ends on a peak; ending n has its previous beat n peaks back, and ending 0 has none.
 */
typedef struct {
    float score[MOST_BACK];
    int grade[MOST_BACK]; /* of the last beat's length */
    size_t count;
} endings;

typedef struct {
    size_t peak, ending;
    double score;
} path_end;

typedef struct {
    uint8_t came_from[MOST_BACK]; /* the ending taken at the previous beat */
    path_end best;                /* of all paths that end here or earlier */
    size_t restart_after;         /* the last peak early enough to precede a fresh start here */
} trail;

static bool find_peaks(const pulse *heard, table *peaks)
{
    const pulse_frame *frames = heard->frames;
    for (size_t n = 0; n < heard->count; n++) {
        bool tops = true;
        for (size_t d = 1; tops && d <= PEAK_REACH; d++)
            tops = (n < d || frames[n].beat > frames[n - d].beat) &&
                   (n + d >= heard->count || frames[n].beat >= frames[n + d].beat);
        if (!tops)
            continue;
        double offset = 0;
        if (n > 0 && n + 1 < heard->count) {
            double rise = frames[n].beat - frames[n - 1].beat;
            double fall = frames[n].beat - frames[n + 1].beat;
            offset = (rise - fall) / (2 * (rise + fall)); /* a parabola's top; rise is positive */
        }
        peak *added = table_add(peaks);
        if (!added)
            return false;
        *added = (peak){((double)n + offset) * heard->hop_seconds, frames[n].beat};
    }
    return true;
}

static int grade_of(double seconds)
{
    return (int)(GRADES * log2f((float)(seconds / SHORTEST_SECONDS)));
}

/* With a hint, beats of about its length are taken even where the evidence is weak. */
static float gain_of(const peak *beat, const manner *style, double seconds, double bpm)
{
    if (isnan(bpm))
        return fmaxf(beat->odds, LEAST_ODDS) + style->reward;
    float octaves = log2f((float)(seconds * bpm / 60));
    return fmaxf(beat->odds, -2) / 2 + style->reward + 2 - 25 * octaves * octaves;
}

static path_end search(const peak *peaks, size_t count, const manner *style, double bpm,
                       trail *trails)
{
    float costs[CHANGES];
    for (int change = 0; change < CHANGES; change++)
        costs[change] =
            style->stiffness * log1pf(powf((float)(change * M_LN2 / GRADES) / style->give, 2));
    endings recent[MOST_BACK];
    path_end best = {SIZE_MAX, 0, 0};
    for (size_t n = 0, free_from = 0; n < count; n++) {
        endings *here = recent + n % MOST_BACK;
        while (peaks[n].time - peaks[free_from].time >= SHORTEST_SECONDS)
            free_from++;
        trails[n].restart_after = free_from - 1;
        double earlier = free_from ? trails[free_from - 1].best.score : 0;
        here->score[0] =
            (float)(earlier > style->restart ? earlier - style->restart : 0) + peaks[n].odds;
        for (here->count = 1; here->count < MOST_BACK && here->count <= n; here->count++) {
            const size_t back = here->count;
            const double seconds = peaks[n].time - peaks[n - back].time;
            if (seconds > BEAT_LONGEST_SECONDS)
                break;
            here->score[back] = -INFINITY;
            here->grade[back] = 0;
            if (seconds < SHORTEST_SECONDS)
                continue;
            const endings *before = recent + (n - back) % MOST_BACK;
            const int grade = here->grade[back] = grade_of(seconds);
            float score = before->score[0];
            size_t from = 0;
            for (size_t e = 1; e < before->count; e++) {
                float tried = before->score[e] - costs[abs(grade - before->grade[e])];
                from = tried > score ? e : from;
                score = tried > score ? tried : score;
            }
            trails[n].came_from[back] = (uint8_t)from;
            here->score[back] = score + gain_of(peaks + n, style, seconds, bpm);
            if (here->score[back] > best.score)
                best = (path_end){n, back, here->score[back]};
        }
        trails[n].best = best;
    }
    return best;
}

static bool trace(const peak *peaks, const trail *trails, const manner *style, path_end at,
                  table *beats)
{
    beats->count = 0;
    while (at.peak != SIZE_MAX) {
        /* A last chord that rings on has no beats, however well they would fit. */
        if (beats->count || peaks[at.peak].odds > 0) {
            clavis_beat *beat = table_add(beats);
            if (!beat)
                return false;
            beat->time = peaks[at.peak].time;
        }
        const trail *step = trails + at.peak;
        if (at.ending)
            at = (path_end){at.peak - at.ending, step->came_from[at.ending], 0};
        else if (step->restart_after != SIZE_MAX &&
                 trails[step->restart_after].best.score > style->restart)
            at = trails[step->restart_after].best;
        else
            break;
    }
    clavis_beat *rows = beats->rows;
    for (size_t low = 0, high = beats->count; low + 1 < high; low++) {
        clavis_beat swapped = rows[--high];
        rows[high] = rows[low];
        rows[low] = swapped;
    }
    return true;
}

bool beats_track(const pulse *heard, double bpm, table *beats)
{
    table peaks = {.row_size = sizeof(peak)};
    trail *trails = find_peaks(heard, &peaks) ? calloc(peaks.count + 1, sizeof *trails) : NULL;
    bool tracked = trails != NULL;
    double best = 0;
    for (size_t i = 0; tracked && peaks.rows && i < sizeof MANNERS / sizeof *MANNERS; i++) {
        path_end end = search(peaks.rows, peaks.count, MANNERS + i, bpm, trails);
        if (end.score > best) {
            best = end.score;
            tracked = trace(peaks.rows, trails, MANNERS + i, end, beats);
        }
    }
    free(trails);
    free(peaks.rows);
    return tracked;
}

bool beats_are_steady(const pulse *heard, const clavis_beat *beats, size_t count)
{
    size_t clear = 0;
    for (size_t n = 0; n < count; n++)
        clear += pulse_at(heard, beats[n].time)->beat > 0;
    /* Fewer than one in ten seconds are chance. */
    return clear >= 4 && 4 * clear >= count &&
           10 * (double)clear >= (double)heard->count * heard->hop_seconds;
}
