#include "methods/bar_hmm/local_key.h"

#include "dsp/similarity.h"
#include "dsp/viterbi.h"
#include "methods/common/ratings.h"

#include <stdlib.h>

enum { CHORDS = MAJOR_MINOR_TRIADS, TONIC_WEIGHT = 3 };

void key_template(template_kind kind, clavis_key key, chord_vector weights)
{
    for (triad chord = 0; chord < CHORDS; chord++)
        weights[chord] = kind == TEMPLATE_KRUMHANSL ? chord_rating(chord, key) : 0;
    if (kind == TEMPLATE_KRUMHANSL)
        return;
    /* The minor scale is the harmonic one, so the dominant is always major. */
    weights[key] = kind == TEMPLATE_MC ? 1 : TONIC_WEIGHT;
    weights[key_transpose(key, -FIFTH)] = 1;
    weights[triad_of(key_tonic(key) + FIFTH, TRIAD_MAJOR)] = 1;
    if (kind == TEMPLATE_WMCR)
        weights[key_relative(key)] = 1;
}

/* Lists the bars, and adds up the observations of each one's beats (eqs. 3 and 4). */
static void collect_bars(const local_key_settings *settings, const beat_grid *grid,
                         chord_vector *chordgram, timeline *out, chord_vector *observed)
{
    for (size_t index = 0; index < grid->count; index++) {
        const beat_span *span = &grid->spans[index];
        if (span->starts_bar)
            out->bars[out->bar_count++] =
                (clavis_bar){.start = span->start, .key = span->is_silent ? CLAVIS_NO_KEY : 0};
        const size_t bar = out->bar_count - 1;
        out->bars[bar].end = span->end;
        for (triad chord = 0; chord < CHORDS; chord++)
            observed[bar][chord] +=
                settings->from_decoded_chords ? chord == span->chord : chordgram[index][chord];
    }
}

/* Eq. 5, for a window that moves on by one bar. A two-bar window begins with the bar it labels, and
 * longer ones grow to both sides. */
static void fill_likelihood(const local_key_settings *settings, chord_vector *observed,
                            size_t bar_count, float *likelihood)
{
    chord_vector templates[CLAVIS_KEYS];
    for (clavis_key key = 0; key < CLAVIS_KEYS; key++)
        key_template(settings->templates, key, templates[key]);
    const size_t before = (settings->window_bars - 1) / 2,
                 from_here = settings->window_bars - before;
    for (size_t bar = 0; bar < bar_count; bar++) {
        chord_vector window = {0};
        for (size_t other = bar > before ? bar - before : 0;
             other < bar + from_here && other < bar_count; other++)
            for (triad chord = 0; chord < CHORDS; chord++)
                window[chord] += observed[other][chord];
        double fit[CLAVIS_KEYS];
        for (clavis_key key = 0; key < CLAVIS_KEYS; key++)
            fit[key] = cosine_similarity(window, templates[key], CHORDS);
        scale_to_unit_sum(fit, CLAVIS_KEYS);
        for (clavis_key key = 0; key < CLAVIS_KEYS; key++)
            *likelihood++ = (float)fit[key];
    }
}

/* Eq. 6. A bar's confidence is the cosine of eq. 5 for its key. */
static bool label_bars(const float *likelihood, timeline *out)
{
    float transition[CLAVIS_KEYS][CLAVIS_KEYS];
    key_transitions(transition);
    const hmm model = {.states = CLAVIS_KEYS,
                       .transition = *transition,
                       .steps = out->bar_count,
                       .likelihood = likelihood};
    uint16_t *path = calloc(out->bar_count, sizeof *path);
    const bool done = path && hmm_viterbi(&model, path);
    for (size_t bar = 0; done && bar < out->bar_count; bar++)
        if (out->bars[bar].key != CLAVIS_NO_KEY) {
            out->bars[bar].key = path[bar];
            out->bars[bar].confidence = likelihood[bar * CLAVIS_KEYS + path[bar]];
        }
    free(path);
    return done;
}

bool decode_local_keys(const local_key_settings *settings, const beat_grid *grid,
                       chord_vector *chordgram, timeline *out)
{
    size_t bar_count = 1;
    for (size_t index = 1; index < grid->count; index++)
        bar_count += grid->spans[index].starts_bar;
    out->bars = calloc(bar_count, sizeof *out->bars);
    chord_vector *observed = calloc(bar_count, sizeof *observed);
    float *likelihood = calloc(bar_count, CLAVIS_KEYS * sizeof *likelihood);
    bool done = out->bars && observed && likelihood;
    if (done) {
        collect_bars(settings, grid, chordgram, out, observed);
        fill_likelihood(settings, observed, bar_count, likelihood);
        done = label_bars(likelihood, out);
    }
    free(observed);
    free(likelihood);
    return done;
}
