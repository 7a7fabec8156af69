"""Tunes over a chart: phrases that move by step, lean on chord tones and come to rest."""

import math

from .chart import Chart
from .piece import Note, Random, pick, weighted

RESTING = {0: 4, 7: 1.6, 3: 1.2, 4: 1.3, 2: 1}
CHROMATIC_CHANCE = 0.12  # of a soloist's notes off the beat


def next_pitch(
    rng: Random, chart: Chart, beat: float, last: int, centre: int, pull: float, resting: bool
) -> int:
    chord = chart.chord_at(beat + 0.5)
    scale, tones, weights = chart.scale_over(chord), chord.tones, {}
    if chart.emphases is not None:
        emphasis = chart.emphases[chart.index_at(beat + 0.5)].tolist()
        scale = {degree: scale.get(degree, 0.1) * emphasis[degree] for degree in range(12)}
    for pitch in range(last - 9, last + 10):
        degree = (pitch - chart.tonic) % 12
        if degree in scale:
            nearness = math.exp(-max(abs(pitch - last), 1.8) / 2.2 - ((pitch - centre) / 7) ** 2)
            weight = scale[degree] * nearness * (pull if degree in tones else 1)
            weights[pitch] = weight * (RESTING.get(degree, 0.4) if resting else 1)
    return weighted(rng, weights)


def melody(rng: Random, chart: Chart, centre: int, busy: float) -> list[Note]:
    bars = pick(rng, (2, 2, 4))
    span = bars * chart.metre
    lead_in = pick(rng, (0, 0, 0, -0.5, -1, 0.5, 1))
    rhythms = []
    for _ in range(2):
        sung = span * rng.uniform(0.55, 0.9)
        onsets = chart.rhythm(rng, bars, busy, rng.uniform(0.1, 0.8))
        rhythms.append([onset + lead_in for onset in onsets if onset < sung] or [0])
    notes: list[Note] = []
    pitch, loyalty = centre, rng.uniform(1.2, 5)
    for first in range(chart.start, chart.end, span):
        onsets = [first + o for o in pick(rng, rhythms) if 0 <= first + o < chart.end] or [first]
        for beat, end in zip(onsets, [*onsets[1:], None], strict=True):
            length = min(end - beat, 2) if end else rng.uniform(0.7, 2.5)
            pull = loyalty * (2 if length >= 1 else 1) ** 1.5
            pitch = next_pitch(rng, chart, beat, pitch, centre, pull, resting=end is None)
            notes.append((beat, length * 0.95, pitch, rng.uniform(0.65, 1)))
    return notes


def licks(rng: Random, chart: Chart, centre: int) -> list[Note]:
    """A soloist's runs, of which some float over the beat."""
    notes: list[Note] = []
    beat, pitch = chart.start + rng.uniform(0, 4), centre
    while beat < chart.end:
        in_time = rng.random() < 0.6
        pace = chart.pace(rng, 0.5, 0.25) if in_time else pick(rng, (0.2, 0.25, 1 / 3, 0.4, 0.5))
        for left in range(int(rng.integers(2, 14)), 0, -1):
            length = pace * rng.lognormal(0, 0.12 * (not in_time))
            length = length if left > 1 else rng.uniform(0.5, 2.5)
            pitch = next_pitch(rng, chart, beat, pitch, centre, 1.3, resting=left == 1)
            passing = left > 1 and beat % 1 and rng.random() < CHROMATIC_CHANCE
            notes.append((beat, length, pitch - bool(passing), rng.uniform(0.6, 1)))
            beat += length
        beat = math.ceil(2 * (beat + rng.exponential(1.5))) / 2
    return [note for note in notes if note[0] < chart.end]


def second_voice(chart: Chart, tune: list[Note]) -> list[Note]:
    """The tune again, on the chord tones about a third above."""
    return [
        (beat, length, min(options, key=lambda option: abs(option - pitch - 4)), strength)
        for beat, length, pitch, strength in tune
        if (options := [chart.pitch_near(t, pitch + 4) for t in chart.chord_at(beat + 0.5).tones])
    ]


def rap(rng: Random, chart: Chart, centre: int) -> list[Note]:
    onsets = chart.rhythm(rng, chart.bars, 1, rng.uniform(0.6, 1))
    return [
        (beat + rng.normal(0, 0.04), min(length, 0.5), rng.normal(centre, 2), rng.uniform(0.4, 1))
        for _, beat, length in chart.repeat(onsets, chart.bars)
    ]
