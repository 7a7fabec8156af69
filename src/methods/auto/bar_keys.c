#include "methods/auto/bar_keys.h"

#include "dsp/viterbi_uniform.h"
#include "methods/auto/content.h"
#include "methods/auto/style.h"
#include "music/key.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In nats, and the bonuses in nats a second. Songs change key less often than classical music,
 * stray less from their global key, and are in major more often than the generated ones were. */
static const by_style CHANGE_PENALTY = {2, 5};
static const by_style GLOBAL_KEY_BONUS = {0, 0.3F};
static const by_style MAJOR_BONUS = {0, 0.8F};
static const float MIN_PROBABILITY = 0.01F;

/* Means over the frames of a bar that sound. */
typedef struct {
    float keys[CLAVIS_KEYS];
    float song;
    float seconds; /* of sound */
} bar_summary;

typedef struct {
    const bar_summary *bars;
    const double *global_confidence;
} evidence;

static bar_summary summarise(const harmony_output *harmony, const clavis_bar *bar)
{
    bar_summary mean = {0};
    size_t first, end, sounding = 0;
    content_frames(harmony, bar->start, bar->end, &first, &end);
    for (size_t frame = first; frame < end; frame++) {
        if (!content_is_audible(harmony->frames + frame))
            continue;
        const harmony_step *step = harmony->steps + frame / FRAMES_PER_STEP;
        const float share = 1 / (float)++sounding;
        for (size_t key = 0; key < CLAVIS_KEYS; key++)
            mean.keys[key] += share * (step->keys[key] - mean.keys[key]);
        mean.song += share * (step->song - mean.song);
    }
    /* A frame or two at its edges may overlap the neighbouring bars. */
    bool silent = sounding <= 2 && 3 * sounding <= end - first;
    mean.seconds = silent ? 0 : (float)((double)sounding * FRAME_SECONDS);
    return mean;
}

static float score_bar(const void *context, size_t index, float *scores)
{
    const evidence *known = context;
    const bar_summary bar = known->bars[index];
    const float global_bonus = for_style(GLOBAL_KEY_BONUS, bar.song);
    const float major = for_style(MAJOR_BONUS, bar.song);
    for (clavis_key key = 0; key < CLAVIS_KEYS; key++) {
        const float bonus = global_bonus * (float)known->global_confidence[key] +
                            (key_mode_of(key) == MAJOR ? major : 0);
        scores[key] = bar.seconds * (logf(bar.keys[key] + MIN_PROBABILITY) + bonus);
    }
    return for_style(CHANGE_PENALTY, bar.song);
}

bool bar_keys_choose(const harmony_output *harmony, bool with_scores, estimate *found)
{
    timeline *line = &found->timeline;
    if (with_scores && !(line->bar_scores = calloc(line->bar_count, sizeof *line->bar_scores)))
        return false;
    bar_summary *bars = calloc(line->bar_count, sizeof *bars);
    if (!bars)
        return false;
    for (size_t n = 0; n < line->bar_count; n++)
        bars[n] = summarise(harmony, line->bars + n);
    uint8_t *keys = viterbi_uniform(line->bar_count, CLAVIS_KEYS, score_bar,
                                    &(evidence){bars, found->confidence});
    if (!keys) {
        free(bars);
        return false;
    }
    /* Where the key never changes, the global key network is the better judge of it. */
    if (memcmp(keys, keys + 1, line->bar_count - 1) == 0)
        memset(keys, key_likeliest(found->confidence), line->bar_count);
    for (size_t n = 0; n < line->bar_count; n++) {
        if (bars[n].seconds > 0) {
            line->bars[n].key = keys[n];
            line->bars[n].confidence = bars[n].keys[keys[n]];
            for (size_t key = 0; with_scores && key < CLAVIS_KEYS; key++)
                line->bar_scores[n][key] = bars[n].keys[key];
        }
    }
    free(keys);
    free(bars);
    return true;
}
