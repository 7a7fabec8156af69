#include "methods/auto/bar_keys.h"

#include "methods/auto/content.h"
#include "methods/auto/sticky_path.h"
#include "methods/auto/style.h"
#include "music/key.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In nats, and the rewards in nats a second. Songs change key less often than classical music,
 * stray less from their global key, and are in major more often than the generated ones were. */
static const by_style CHANGE_PRICE = {2, 5};
static const by_style HOME_REWARD = {0, 0.3F};
static const by_style MAJOR_REWARD = {0, 0.8F};
static const float LEAST_CHANCE = 0.01F;

typedef struct {
    const harmony *heard;
    const estimate *found;
} evidence;

/* Means over the frames of a bar that sound. */
typedef struct {
    float keys[CLAVIS_KEYS];
    float song;
    float seconds; /* of sound */
} bar_summary;

static bar_summary summarise(const harmony *heard, const clavis_bar *bar)
{
    bar_summary mean = {0};
    size_t first, end, sounding = 0;
    content_frames(heard, bar->start, bar->end, &first, &end);
    for (size_t frame = first; frame < end; frame++) {
        if (!content_sounds(heard->frames + frame))
            continue;
        const harmony_step *step = heard->steps + frame / FRAMES_PER_STEP;
        const float share = 1 / (float)++sounding;
        for (size_t key = 0; key < CLAVIS_KEYS; key++)
            mean.keys[key] += share * (step->keys[key] - mean.keys[key]);
        mean.song += share * (step->song - mean.song);
    }
    /* A frame or two at its edges may hear the neighbouring bars. */
    bool silent = sounding <= 2 && 3 * sounding <= end - first;
    mean.seconds = silent ? 0 : (float)((double)sounding * FRAME_SECONDS);
    return mean;
}

static float score_bar(const void *context, size_t index, float *scores)
{
    const evidence *known = context;
    const bar_summary bar = summarise(known->heard, known->found->timeline.bars + index);
    const float homing = for_style(HOME_REWARD, bar.song);
    const float major = for_style(MAJOR_REWARD, bar.song);
    for (clavis_key key = 0; key < CLAVIS_KEYS; key++) {
        const float reward =
            homing * (float)known->found->confidence[key] + (key_mode_of(key) == MAJOR ? major : 0);
        scores[key] = bar.seconds * (logf(bar.keys[key] + LEAST_CHANCE) + reward);
    }
    return for_style(CHANGE_PRICE, bar.song);
}

bool bar_keys_choose(const harmony *heard, estimate *found)
{
    timeline *line = &found->timeline;
    uint8_t *keys = sticky_path(line->bar_count, CLAVIS_KEYS, score_bar, &(evidence){heard, found});
    if (!keys)
        return false;
    /* Where the key never changes, the global key network is the better judge of it. */
    if (memcmp(keys, keys + 1, line->bar_count - 1) == 0)
        memset(keys, key_likeliest(found->confidence), line->bar_count);
    for (size_t n = 0; n < line->bar_count; n++) {
        const bar_summary bar = summarise(heard, line->bars + n);
        if (bar.seconds > 0) {
            line->bars[n].key = keys[n];
            line->bars[n].confidence = bar.keys[keys[n]];
        }
    }
    free(keys);
    return true;
}
