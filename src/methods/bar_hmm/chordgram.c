#include "methods/bar_hmm/chordgram.h"

#include "dsp/similarity.h"

#include <stdlib.h>
#include <string.h>

enum { HARMONICS = 6 };
static const double HARMONIC_DECAY = 0.6;

void chord_template(triad chord, double chroma[PITCH_CLASSES])
{
    int notes[TRIAD_NOTES];
    triad_notes(chord, notes);
    memset(chroma, 0, PITCH_CLASSES * sizeof *chroma);
    for (int harmonic = 1; harmonic <= HARMONICS; harmonic++) {
        int interval = (int)lround(PITCH_CLASSES * log2(harmonic));
        for (int i = 0; i < TRIAD_NOTES; i++)
            chroma[pitch_class(notes[i] + interval)] += pow(HARMONIC_DECAY, harmonic - 1);
    }
}

/* III-B: one chroma vector a beat, whose scale does not matter to a correlation. The square root
 * keeps a loud melody note from hiding the harmony. */
static void beat_chroma(const fine_chroma *chroma, frame_range range, double sum[PITCH_CLASSES])
{
    for (size_t frame = range.first; frame < range.end; frame++) {
        double notes[PITCH_CLASSES];
        fine_chroma_read(chroma, frame, notes);
        for (int note = 0; note < PITCH_CLASSES; note++)
            sum[note] += notes[note];
    }
    for (int note = 0; note < PITCH_CLASSES; note++)
        sum[note] = sqrt(sum[note]);
}

/* Correlations become probabilities as those of keys do in III-G: by adding 1 and scaling. */
chord_vector *chordgram_make(const fine_chroma *chroma, double hop_seconds, const beat_grid *grid)
{
    chord_vector *chordgram = calloc(grid->count, sizeof *chordgram);
    if (!chordgram)
        return NULL;
    double templates[MAJOR_MINOR_TRIADS][PITCH_CLASSES];
    for (triad chord = 0; chord < MAJOR_MINOR_TRIADS; chord++)
        chord_template(chord, templates[chord]);
    for (size_t index = 0; index < grid->count; index++) {
        const beat_span *span = &grid->spans[index];
        if (span->is_silent)
            continue;
        double notes[PITCH_CLASSES] = {0};
        beat_chroma(chroma,
                    frames_between(span->start, span->end, hop_seconds, chroma->frames.count),
                    notes);
        for (triad chord = 0; chord < MAJOR_MINOR_TRIADS; chord++)
            chordgram[index][chord] =
                1 + shifted_correlation(notes, templates[chord], PITCH_CLASSES, 0);
        scale_to_unit_sum(chordgram[index], MAJOR_MINOR_TRIADS);
    }
    return chordgram;
}
