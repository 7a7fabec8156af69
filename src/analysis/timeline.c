#include "analysis/timeline.h"

#include <math.h>
#include <stdlib.h>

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
        parts->beats_per_bar = base->beats_per_bar;
        base->bars = own.bars;
        base->bar_count = 0;
    }
    if (!own.chord_count) {
        parts->chords = base->chords;
        parts->chord_count = base->chord_count;
        base->chords = own.chords;
        base->chord_count = 0;
    }
}

static double on_clock(double time, double offset, double seconds)
{
    return round(1000 * (offset + fmin(fmax(time, 0), seconds))) / 1000;
}

void timeline_place(timeline *parts, double offset, double seconds)
{
    size_t kept = 0;
    for (size_t i = 0; i < parts->beat_count; i++) {
        clavis_beat beat = parts->beats[i];
        beat.time = on_clock(beat.time, offset, seconds);
        if (!kept || beat.time > parts->beats[kept - 1].time)
            parts->beats[kept++] = beat;
    }
    parts->beat_count = kept;

    kept = 0;
    for (size_t i = 0; i < parts->bar_count; i++) {
        clavis_bar bar = parts->bars[i];
        bar.start = kept ? parts->bars[kept - 1].end : on_clock(bar.start, offset, seconds);
        bar.end = on_clock(bar.end, offset, seconds);
        if (bar.end > bar.start)
            parts->bars[kept++] = bar;
    }
    parts->bar_count = kept;

    kept = 0;
    for (size_t i = 0; i < parts->chord_count; i++) {
        clavis_chord chord = parts->chords[i];
        chord.start = on_clock(chord.start, offset, seconds);
        chord.end = on_clock(chord.end, offset, seconds);
        if (chord.end > chord.start)
            parts->chords[kept++] = chord;
    }
    parts->chord_count = kept;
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

static int by_size(const void *a, const void *b)
{
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

bool timeline_bpm(const timeline *parts, double *bpm)
{
    *bpm = 0;
    if (!parts->beats_per_bar || parts->beat_count < 2)
        return true;
    size_t count = parts->beat_count - 1;
    double *gaps = calloc(count, sizeof *gaps);
    if (!gaps)
        return false;
    for (size_t i = 0; i < count; i++)
        gaps[i] = parts->beats[i + 1].time - parts->beats[i].time;
    qsort(gaps, count, sizeof *gaps, by_size);

    /* The median ignores pauses but is a whole number of frames; the mean around it is finer. */
    double median = gaps[count / 2], seconds = 0, beats = 0;
    for (size_t i = 0; i < count; i++)
        if (fabs(gaps[i] - median) <= 0.2 * median) {
            seconds += gaps[i];
            beats++;
        }
    *bpm = round(100 * 60 * beats / seconds) / 100;
    free(gaps);
    return true;
}
