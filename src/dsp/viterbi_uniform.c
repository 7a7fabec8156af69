#include "dsp/viterbi_uniform.h"

#include <stdlib.h>

uint8_t *viterbi_uniform(size_t spans, size_t labels, span_scorer score, const void *context)
{
    uint8_t *path = calloc(spans + 1, 1); /* at first, the best label at each span */
    uint64_t *changed = calloc(spans + 1, sizeof *changed);
    if (!path || !changed) {
        free(path);
        free(changed);
        return NULL;
    }
    float behind[VITERBI_MAX_LABELS] = {0}; /* how far each label's best path trails the best */
    for (size_t span = 0; span < spans; span++) {
        float scores[VITERBI_MAX_LABELS];
        const float penalty = score(context, span, scores);
        for (size_t label = 0; label < labels; label++) {
            changed[span] |= (uint64_t)(behind[label] > penalty) << label;
            scores[label] -= behind[label] > penalty ? penalty : behind[label];
            if (scores[label] > scores[path[span]])
                path[span] = (uint8_t)label;
        }
        for (size_t label = 0; label < labels; label++)
            behind[label] = scores[path[span]] - scores[label];
    }
    for (size_t span = spans; span-- > 1;)
        if (!(changed[span] >> path[span] & 1))
            path[span - 1] = path[span];
    free(changed);
    return path;
}
