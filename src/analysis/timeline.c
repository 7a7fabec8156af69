#include "analysis/timeline.h"

#include "music/chord.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void timeline_free(timeline *parts)
{
    free(parts->beats);
    free(parts->bars);
    free(parts->bar_scores);
    free(parts->chords);
    *parts = (timeline){0};
}

void timeline_complete(timeline *parts, timeline *base)
{
    timeline own = *parts;
    if (!own.beat_count) {
        parts->beats = base->beats;
        parts->beat_count = base->beat_count;
        base->beats = own.beats;
        base->beat_count = 0;
    }
    if (!own.bar_count) {
        parts->bars = base->bars;
        parts->bar_count = base->bar_count;
        parts->bar_scores = base->bar_scores;
        parts->beats_per_bar = base->beats_per_bar;
        base->bars = own.bars;
        base->bar_scores = own.bar_scores;
        base->bar_count = 0;
    }
    if (!own.chord_count) {
        parts->chords = base->chords;
        parts->chord_count = base->chord_count;
        base->chords = own.chords;
        base->chord_count = 0;
    }
    parts->tempo_confidence = base->tempo_confidence;
    parts->alternative_ratio = base->alternative_ratio;
}

double timeline_clock(double time, double offset, double seconds)
{
    return round(1000 * (offset + fmin(fmax(time, 0), seconds))) / 1000;
}

void timeline_place(timeline *parts, double offset, double seconds)
{
    size_t kept = 0;
    for (size_t i = 0; i < parts->beat_count; i++) {
        clavis_beat beat = parts->beats[i];
        beat.time = timeline_clock(beat.time, offset, seconds);
        if (!kept || beat.time > parts->beats[kept - 1].time)
            parts->beats[kept++] = beat;
    }
    parts->beat_count = kept;

    kept = 0;
    for (size_t i = 0; i < parts->bar_count; i++) {
        clavis_bar bar = parts->bars[i];
        bar.start = kept ? parts->bars[kept - 1].end : timeline_clock(bar.start, offset, seconds);
        bar.end = timeline_clock(bar.end, offset, seconds);
        if (bar.end <= bar.start)
            continue;
        if (parts->bar_scores)
            memmove(parts->bar_scores[kept], parts->bar_scores[i], sizeof *parts->bar_scores);
        parts->bars[kept++] = bar;
    }
    parts->bar_count = kept;

    kept = 0;
    for (size_t i = 0; i < parts->chord_count; i++) {
        clavis_chord chord = parts->chords[i];
        chord.start = timeline_clock(chord.start, offset, seconds);
        chord.end = timeline_clock(chord.end, offset, seconds);
        if (chord.end > chord.start)
            parts->chords[kept++] = chord;
    }
    parts->chord_count = kept;
}

void timeline_spell_chords(timeline *parts, clavis_key home)
{
    for (size_t i = 0, bar = 0; i < parts->chord_count && parts->bar_count; i++) {
        clavis_chord *chord = &parts->chords[i];
        while (bar + 1 < parts->bar_count && parts->bars[bar].end <= chord->start)
            bar++;
        const clavis_key key = parts->bars[bar].key;
        chord_respell(chord, key == CLAVIS_NO_KEY ? home : key, home);
    }
}

size_t timeline_segments(const timeline *parts, clavis_segment *segments)
{
    size_t count = 0;
    for (size_t i = 0; i < parts->bar_count; i++) {
        const clavis_bar *bar = &parts->bars[i];
        if (!count || bar->key != segments[count - 1].key)
            segments[count++] =
                (clavis_segment){.start = bar->start, .first_bar = i, .key = bar->key};
        clavis_segment *run = &segments[count - 1];
        run->end = bar->end;
        run->last_bar = i;
        /* A running mean, weighted by the bars' lengths. */
        run->confidence += (bar->confidence - run->confidence) *
                           ((bar->end - bar->start) / (run->end - run->start));
    }
    return count;
}
