#include "evaluation/key_score.h"

#include "music/key.h"

#include <math.h>

static const double STEP_SECONDS = 0.1;

const char *const KEY_CATEGORY_NAMES[KEY_CATEGORIES] = {"right",    "fifth", "fourth", "relative",
                                                        "parallel", "other", "no_key"};

key_category score_key(clavis_key truth, clavis_key guess)
{
    const clavis_key meant[KEY_CATEGORIES] = {
        [CATEGORY_RIGHT] = truth,
        [CATEGORY_FIFTH] = key_transpose(truth, FIFTH),
        [CATEGORY_FOURTH] = key_transpose(truth, -FIFTH),
        [CATEGORY_RELATIVE] = key_relative(truth),
        [CATEGORY_PARALLEL] = key_parallel(truth),
    };
    for (key_category outcome = CATEGORY_RIGHT; outcome < CATEGORY_OTHER; outcome++)
        if (guess == meant[outcome])
            return outcome;
    return guess == CLAVIS_NO_KEY ? CATEGORY_NO_KEY : CATEGORY_OTHER;
}

double score_mirex(key_category outcome)
{
    static const double credit[KEY_CATEGORIES] = {[CATEGORY_RIGHT] = 1,
                                                  [CATEGORY_FIFTH] = 0.5,
                                                  [CATEGORY_RELATIVE] = 0.3,
                                                  [CATEGORY_PARALLEL] = 0.2};
    return credit[outcome];
}

double score_spans(const key_span *truth, size_t span_count, const key_span *found,
                   size_t found_count, double seconds)
{
    double end = isinf(truth[span_count - 1].end) ? seconds : truth[span_count - 1].end;
    size_t span = 0, guess = 0, labelled = 0, right = 0;
    for (size_t step = 0;; step++) {
        double time = truth->start + (double)step * STEP_SECONDS;
        if (time >= end)
            break;
        while (span + 1 < span_count && truth[span + 1].start <= time)
            span++;
        while (guess < found_count && found[guess].end <= time)
            guess++;
        if (time >= truth[span].end || truth[span].key == CLAVIS_NO_KEY)
            continue;
        labelled++;
        right += guess < found_count && found[guess].start <= time &&
                 found[guess].key == truth[span].key;
    }
    return labelled ? (double)right / (double)labelled : 0;
}
