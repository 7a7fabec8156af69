"""Random excerpts of the recordings, degraded in ways that leave their labels true."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from .dataset import ONSET_SECONDS, PITCH_BINS, PITCH_SECONDS, STEPS_PER_UNIT, Recording
from .music.piece import UNKNOWN, Array, Random, pick, weighted

MAGNITUDES = np.expm1(np.arange(256, dtype=np.float32) / STEPS_PER_UNIT)
SONGS = ("songs", "pop909")


def window(values: Array, first: int, count: int) -> Array:
    """Magnitudes, with silence beyond the recording."""
    out = np.zeros((count, values.shape[1]), dtype=np.float32)
    inside = values[max(first, 0) : first + count]
    out[max(-first, 0) :][: len(inside)] = MAGNITUDES[inside]
    return out


def equaliser(rng: Random, bands: int, depth: float) -> Array:
    gains = rng.normal(0, depth, 7) + rng.normal(0.1, depth) * np.linspace(1, -1, 7)
    return np.exp(np.interp(np.linspace(0, 6, bands), np.arange(7), gains)).astype(np.float32)


def labels_at(spans: Array, times: Array) -> Array:
    if not len(spans):
        return np.full(len(times), UNKNOWN)
    found = spans[np.maximum(np.searchsorted(spans[:, 0], times, "right") - 1, 0)]
    return np.where((found[:, 0] <= times) & (times < found[:, 1]), found[:, 2], UNKNOWN).astype(
        int
    )


@dataclass
class Excerpt:
    recording: Recording
    first: int  # pitch frame
    frames: int

    @property
    def times(self) -> Array:
        return (self.first + np.arange(self.frames)) * PITCH_SECONDS

    @property
    def beats(self) -> Array:
        """Rows of onset frame, within the excerpt or not, and position in the bar."""
        beats = self.recording.labels.beats
        frames = np.round(beats[:, 0] / ONSET_SECONDS) - 8 * self.first
        return np.column_stack([frames, beats[:, 1]]).astype(int)


class Library:
    def __init__(self, recordings: list[Recording], shares: dict[str, float]) -> None:
        self.by_source = defaultdict(list)
        for recording in recordings:
            self.by_source[recording.source].append(recording)
        self.shares = {source: share for source, share in shares.items() if self.by_source[source]}
        self.odds = {}
        for source in self.shares:
            lengths = np.array([len(r.pitch) for r in self.by_source[source]]) ** 0.8
            self.odds[source] = lengths / lengths.sum()

    def draw(self, rng: Random, frames: int) -> Excerpt:
        source = weighted(rng, self.shares)
        recording = self.by_source[source][rng.choice(len(self.odds[source]), p=self.odds[source])]
        spare = max(len(recording.pitch) - frames, 0)
        first = int(np.clip(rng.integers(-frames // 8, spare + frames // 8), 0, spare))
        if rng.random() < 0.1:
            first -= int(rng.integers(min(40, frames // 3)))
        return Excerpt(recording, first, frames)

    def pitch(self, rng: Random, excerpt: Excerpt) -> Array:
        """Through an equaliser, out of focus, and under voices, drums or noise."""
        recording = excerpt.recording
        clean = window(recording.pitch, excerpt.first, excerpt.frames)
        level = clean.mean()
        clean *= equaliser(rng, PITCH_BINS, 0.35)
        if rng.random() < 0.4:
            below, above = rng.uniform(0, 0.3, 2).tolist()
            clean[:, 1:-1] += below * clean[:, :-2] + above * clean[:, 2:]
        if recording.source != "keyless" and rng.random() < (
            0.65 if recording.source in SONGS else 0.2
        ):
            other = pick(rng, self.by_source["keyless"]).pitch
            din = MAGNITUDES[np.resize(other, clean.shape)] * equaliser(rng, PITCH_BINS, 0.5)
            din *= rng.uniform(0.1, 1.4) * clean.mean(1, keepdims=True) / 3.5
            clean = np.sqrt(clean * clean + din * din)
        return np.asarray(
            np.log1p(clean * float(rng.lognormal(0, 0.15) * level / (clean.mean() + 1e-6)))
        )

    def onsets(self, rng: Random, excerpt: Excerpt) -> Array:
        recording = excerpt.recording
        clean = window(recording.onsets, 8 * excerpt.first, 8 * excerpt.frames)
        level = clean.mean()
        clean *= np.tile(equaliser(rng, 20, 0.4), 2)
        is_song = recording.source in SONGS
        if rng.random() < 0.3:  # softer attacks
            clean[1:] += rng.uniform(0, 0.6) * (clean[:-1] - clean[1:])
        if is_song and rng.random() < 0.4:  # less even accents
            clean *= np.exp(rng.normal(0, 0.25, len(clean) // 4)).repeat(4)[:, None]
        if rng.random() < (0.65 if is_song else 0.15):
            # Stray onsets, of noise, voices or shuffled music, teach it to trust the pulse.
            others = [r for r in self.by_source["keyless"] if r.labels.content != "drums"]
            strays = pick(rng, others).onsets
            if is_song and rng.random() < 0.4:
                music = pick(rng, self.by_source["songs"]).onsets
                pieces = rng.integers(len(music) - 16, size=len(clean) // 16 + 1)
                strays = music[(pieces[:, None] + np.arange(16)).ravel()]
            din = MAGNITUDES[np.resize(strays, clean.shape)]
            din *= np.tile(equaliser(rng, 20, 0.5), 2) * rng.uniform(0.1, 1)
            clean = np.sqrt(clean * clean + din * din)
        return np.asarray(
            np.log1p(clean * float(rng.lognormal(0, 0.15) * level / (clean.mean() + 1e-6)))
        )
