"""A score as a person plays it: a tempo that breathes, phrases, accents and the pedal."""

import numpy as np
from scipy.signal import lfilter

from ..corpus.score import SUNG, Score
from .piece import Array, Labels, Random, pick

BEATS_A_MINUTE = (38, 190)
NOTES_A_SECOND = (2.8, 9.5)  # of the quicker notes of a piece that states no tempo


def quarter_seconds(rng: Random, score: Score) -> Array:
    """For each bar, by its tempo mark or else by how small the piece's notes are."""
    gaps = np.diff(np.unique(score.notes[:, 0].round(3)), append=score.end)
    guessed = 1 / (np.percentile(gaps, 30) * np.exp(rng.uniform(*np.log(NOTES_A_SECOND))))
    marks, beats = np.array([(bar.tempo, bar.beat) for bar in score.bars]).T
    marked = 60 / marks.clip(min=1) * rng.lognormal(0, 0.12)
    slowest, fastest = BEATS_A_MINUTE
    return np.where(marks > 0, marked, guessed).clip(60 / fastest / beats, 60 / slowest / beats)


def wander(rng: Random, count: int, memory: float) -> Array:
    """Noise of unit variance that forgets its past at the rate 1 - `memory`."""
    return np.asarray(lfilter([(1 - memory**2) ** 0.5], [1, -memory], rng.normal(size=count)))


def beat_times(rng: Random, score: Score, quarters: Array, rubato: float) -> Array:
    """The time in seconds of each of `quarters`, which are the beats and the end."""
    count = len(quarters) - 1
    bars = np.searchsorted([bar.start for bar in score.bars], quarters[:-1] + 1e-3) - 1
    lengths = np.diff(quarters) * quarter_seconds(rng, score)[bars]
    phrase_bars = pick(rng, (2, 4, 4, 8))
    into_phrase = np.interp(quarters[:-1], [b.start for b in score.bars], range(len(score.bars)))
    into_phrase = (into_phrase - (score.origin(0) < score.bars[0].start)) / phrase_bars % 1
    slowing = 0.07 * wander(rng, count, 0.93) + 0.06 * rng.normal(size=count)
    slowing += 0.35 * rng.random() * (2 * into_phrase - 0.9) ** 4
    breaths = (np.diff(bars, append=-1) != 0) & (rng.random(count) < 0.12)
    slowing += breaths * rng.exponential(0.25, count)
    slowing *= rubato
    closing = min(int(rng.integers(3, 10)), count)
    slowing[-closing:] += rng.uniform(0.1, 0.6) * np.linspace(0, 1, closing) ** 2
    held = (np.searchsorted(quarters, score.fermatas, "right") - 1).clip(0, count - 1)
    slowing[held] += rng.uniform(0.3, 1, len(held))
    return np.append(0, np.cumsum(lengths * np.exp(slowing))) + rng.uniform(0.1, 1.5)


def perform(rng: Random, score: Score) -> tuple[Array, Labels]:
    """Rows of a Note and whether it is sung, and their labels."""
    beats, rubato = score.beats(), float(np.exp(rng.uniform(np.log(0.2), np.log(1.5))))
    quarters = np.append(beats[:, 0], score.end)
    times = beat_times(rng, score, quarters, rubato)
    if (pickup := score.bars[0].start) < quarters[0]:
        lead = (quarters[0] - pickup) * (times[1] - times[0]) / (quarters[1] - quarters[0])
        quarters, times = np.append(pickup, quarters), np.append(times[0], times + lead)

    def seconds(values: Array) -> Array:
        return np.asarray(np.interp(values, quarters, times))

    start, length, pitch, strength = score.notes[:, :4].T
    chords, count = score.chord_spans(), len(start)
    end = start + length * pick(rng, (1.05, 1, 0.95, 0.85, 0.7))
    if rng.random() < 0.45:  # the pedal holds notes until the harmony changes
        span = np.searchsorted(chords[:, 1], start + 1e-3).clip(max=len(chords) - 1)
        end = np.where((rng.random(len(chords)) < 0.7)[span], np.maximum(end, chords[span, 1]), end)
    onsets, onset_of = np.unique(start.round(3), return_inverse=True)
    highest = np.zeros(len(onsets))
    np.maximum.at(highest, onset_of, pitch)
    in_tune = (pitch == highest[onset_of]) & (pitch > np.median(pitch))
    on_downbeat = np.isin(start.round(3), beats[beats[:, 1] == 1, 0].round(3))
    on_beat = np.isin(start.round(3), beats[:, 0].round(3))
    accents = (
        rng.uniform(0, 0.07) * (on_downbeat + 0.7 * on_beat) + rng.uniform(0.05, 0.3) * in_tune
    )
    swell = 0.16 * wander(rng, len(onsets), 0.97)[onset_of] + 0.06 * np.log(length.clip(0.1, 2))
    strength = (0.85 * strength * np.exp(accents + swell + rng.normal(0, 0.07, count))).clip(0.2, 1)
    slack = 0.004 + 0.008 * rubato
    played = seconds(start) + rng.normal(0, slack, count) - slack * in_tune
    played += (rng.normal(0, slack, len(onsets))[onset_of]) * ~on_beat
    held = (seconds(end) - played).clip(min=0.04)
    notes = np.column_stack([played, held, pitch, strength, score.notes[:, SUNG]])
    keys, chords = (
        np.column_stack([seconds(s[:, :2]), s[:, 2]]) for s in (score.key_spans(), chords)
    )
    beats[:, 0] = seconds(beats[:, 0])
    sounding = beats[beats[:, 0] < played.max() + 0.1]
    return notes[np.argsort(played)], Labels(sounding, keys, chords, score.key)
