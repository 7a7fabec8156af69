#include "rhythm/level.h"

#include "rhythm/beats.h"

#include <clavis/clavis.h>
#include <math.h>
#include <stdlib.h>

enum { HALF, SAME, DOUBLE, LEVELS };
static const double RATIOS[LEVELS] = {0.5, 1, 2};

/* In octaves: how far a gap may lie from the recent ones, or from their half or double. */
static const double STEADY_OCTAVES = 0.13;
static const double RECENT_SHARE = 0.2; /* the weight of each new gap in the recent period */
enum { SHORTEST_STRETCH = 12 };         /* beats; shorter ones, as in rubato, stay as they are */

/* People tap near this tempo. The network knows that too, so the prior is a broad one. */
static const double USUAL_BPM = 118, PRIOR_OCTAVES = 0.45;
static const double LEAST_PROBABILITY = 0.02; /* of a level, whatever the network says */
static const double WEAK_BEAT_EXPONENT = 0.7; /* a doubtful beat is still far from none */
static const double ALTERNATIVE_PROBABILITY = 0.008;

/* The time of each half beat of a stretch, counted at the level that it begins in. */
typedef struct {
    array halves;
    double period;
} stretch;

static bool add_half(stretch *run, double time)
{
    double *half = array_push(&run->halves);
    if (half)
        *half = time;
    return half != NULL;
}

/* Reads beats from `*next` on for as long as they keep one tempo at any level. */
static bool read_stretch(const clavis_beat *beats, size_t count, size_t *next, stretch *run)
{
    size_t n = *next;
    run->halves.count = 0;
    bool read = add_half(run, beats[n++].time);
    double recent = n < count ? beats[n].time - beats[n - 1].time : 1;
    for (; read && n < count; n++) {
        const double gap = beats[n].time - beats[n - 1].time, octaves = log2(gap / recent);
        if (fabs(octaves) > 1.5 || fabs(octaves - round(octaves)) > STEADY_OCTAVES)
            break;
        const int halves = 1 << (int)(round(octaves) + 1);
        recent += RECENT_SHARE * (2 * gap / halves - recent);
        for (int half = 1; read && half <= halves; half++)
            read = add_half(run, beats[n - 1].time + gap * half / halves);
    }
    const double span = beats[n - 1].time - beats[*next].time;
    run->period = run->halves.count > 1 ? 2 * span / (double)(run->halves.count - 1) : recent;
    *next = n;
    return read;
}

/* Among four half beats in a row, the network favours one, two or all. Returns the strongest. */
static size_t rate_levels(const beat_activations *activations, const stretch *run,
                          double chances[LEVELS], double *clarity)
{
    const double *halves = run->halves.items;
    double means[4] = {0}, counts[4] = {0};
    for (size_t n = 0; n < run->halves.count; n++)
        means[n % 4] +=
            (activation_beat_probability(activations, halves[n]) - means[n % 4]) / ++counts[n % 4];
    const size_t phase = means[1] + means[3] > means[0] + means[2];
    const size_t strongest = means[phase + 2] > means[phase] ? phase + 2 : phase;
    *clarity = means[strongest];
    for (size_t n = 0; n < 4; n++)
        means[n] = pow(means[n], WEAK_BEAT_EXPONENT);
    const double other = means[(strongest + 2) % 4],
                 between = (means[1 - phase] + means[3 - phase]) / 2;
    const double evidence[LEVELS] = {means[strongest] - other, other - between, between};
    double sum = 0;
    for (size_t level = 0; level < LEVELS; level++) {
        const double octaves = log2(RATIOS[level] * 60 / run->period / USUAL_BPM) / PRIOR_OCTAVES;
        sum += chances[level] =
            (fmax(evidence[level], 0) + LEAST_PROBABILITY) * exp(-octaves * octaves / 2);
    }
    for (size_t level = 0; level < LEVELS; level++)
        chances[level] /= sum;
    return strongest;
}

static level_rating rating_of(const double chances[LEVELS], size_t level, double clarity)
{
    const double slower = level > HALF ? chances[level - 1] : 0;
    const double faster = level < DOUBLE ? chances[level + 1] : 0;
    const double ratio = faster > slower ? 2 : 0.5;
    return (level_rating){chances[level] * clarity,
                          fmax(slower, faster) > ALTERNATIVE_PROBABILITY ? ratio : 0};
}

bool level_settle(const beat_activations *activations, bool keep, array *beats,
                  level_rating *rating)
{
    const clavis_beat *tracked = beats->items;
    array settled = {.item_size = sizeof(clavis_beat)};
    stretch run = {.halves.item_size = sizeof(double)};
    double longest = 0;
    bool done = true;
    *rating = (level_rating){0};
    for (size_t first = 0, end = 0; done && first < beats->count; first = end) {
        done = read_stretch(tracked, beats->count, &end, &run);
        double chances[LEVELS], clarity;
        const size_t strongest = rate_levels(activations, &run, chances, &clarity);
        const bool stays = keep || (end - first < SHORTEST_STRETCH && end - first < beats->count);
        size_t level = SAME;
        for (size_t other = 0; !stays && other < LEVELS; other++)
            level = chances[other] > chances[level] ? other : level;
        const double *halves = run.halves.items;
        const size_t stride = 4 >> level;
        for (size_t n = strongest % stride; done && !stays && n < run.halves.count; n += stride)
            done = beats_add(&settled, halves[n]);
        for (size_t n = first; done && stays && n < end; n++)
            done = beats_add(&settled, tracked[n].time);
        if (tracked[end - 1].time - tracked[first].time > longest) {
            longest = tracked[end - 1].time - tracked[first].time;
            *rating = rating_of(chances, level, clarity);
        }
    }
    free(run.halves.items);
    free(beats->items);
    *beats = settled;
    return done;
}
