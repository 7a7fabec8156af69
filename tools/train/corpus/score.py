"""A notated piece and its analysis. Times are quarter notes."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..music.harmony import STEPS
from ..music.piece import QUALITIES, UNKNOWN, Array, rows

FIFTHS = dict(zip("FCGDAEB", range(-1, 6), strict=True))  # of each letter, from C
SHARP = 7  # fifths that a sharp adds

# Columns of Score.notes: those of a Note, then these.
SPELLING, SUNG = 4, 5
NOTE_COLUMNS = 6

TEMPLATES = np.array(
    [
        [(pitch - root) % 12 in STEPS[quality] for pitch in range(12)]
        for quality in QUALITIES
        for root in range(12)
    ],
    dtype=float,
)
LEAST_CHORD_FIT = 0.8  # cosine of a span's notes with the best template


class Bar(NamedTuple):
    number: int  # as printed
    start: float
    length: float
    full_length: float  # by the time signature
    beat: float
    signature: int  # sharps, or flats if negative
    tempo: float  # quarter notes a minute; 0 where the score gives none


class SpelledKey(NamedTuple):
    fifths: int  # of the tonic, from C
    minor: bool

    @property
    def number(self) -> int:
        return 7 * self.fifths % 12 + 12 * self.minor


@dataclass
class Score:
    notes: Array
    bars: list[Bar]
    keys: list[tuple[float, SpelledKey | None]] = field(default_factory=list)  # from when
    harmonies: list[float] = field(default_factory=list)  # where the analyst hears a new chord
    fermatas: list[float] = field(default_factory=list)
    key: int = UNKNOWN

    @property
    def end(self) -> float:
        return self.bars[-1].start + self.bars[-1].length

    def origin(self, index: int) -> float:
        """Where a bar's first beat is, or would be if it were not a pickup."""
        bar, before = self.bars[index], self.bars[index - 1]
        completes = index == 0 or before.length + bar.length <= bar.full_length + 1e-3
        return bar.start - max(bar.full_length - bar.length, 0) * completes

    def beats(self) -> Array:
        """Rows of time and position in the bar."""
        return rows(
            [
                (time, count + 1)
                for index, bar in enumerate(self.bars)
                for count in range(round(max(bar.full_length, bar.length) / bar.beat))
                if bar.start - 1e-3 <= (time := self.origin(index) + count * bar.beat)
                and time < bar.start + bar.length - 1e-3
            ],
            2,
        )

    def key_spans(self) -> Array:
        ends = [start for start, _ in self.keys[1:]] + [self.end]
        pairs = zip(self.keys, ends, strict=False)
        return rows([(start, end, key.number) for (start, key), end in pairs if key], 3)

    def sounding(self, edges: Array, classes: Array, count: int) -> Array:
        """For each span between `edges`, how long the notes of each class sound in it."""
        ramps = np.zeros((len(edges) + 1, 2, count))
        for times, sign in ((self.notes[:, 0], 1), (self.notes[:, 0] + self.notes[:, 1], -1)):
            after = np.searchsorted(edges, times)
            np.add.at(ramps[:, 0], (after, classes), sign)
            np.add.at(ramps[:, 1], (after, classes), sign * times)
        slope, offset = ramps.cumsum(0)[:-1].transpose(1, 0, 2)
        return np.asarray(np.diff(slope * edges[:, None] - offset, axis=0).clip(min=0))

    def chord_spans(self) -> Array:
        """The chord that best fits the notes of each harmony, or of each beat if none is marked."""
        edges = np.unique([*(self.harmonies or self.beats()[:, 0]), self.end])
        weights = self.sounding(edges, self.notes[:, 2].astype(int) % 12, 12) ** 0.6
        weights /= np.linalg.norm(weights, axis=1, keepdims=True) + 1e-9
        fits = weights @ (TEMPLATES / np.linalg.norm(TEMPLATES, axis=1, keepdims=True)).T
        fits[:, 12 * QUALITIES.index("sus4") :] = 0  # in this music, a suspension is no chord
        fits[:, 12 * QUALITIES.index("maj7") :][:, :12] *= 0.93
        fits[:, 12 * QUALITIES.index("min7") :][:, :12] *= 0.96
        clear = fits.max(1) >= (LEAST_CHORD_FIT if self.harmonies else 0.9)
        return np.column_stack([edges[:-1], edges[1:], np.where(clear, fits.argmax(1), UNKNOWN)])


def beat_length(count: int, unit: int) -> float:
    """Compound metres are counted in dotted notes."""
    return 4 / unit * (3 if count in (6, 9, 12, 18, 24) else 1)


def spelled_key(name: str) -> SpelledKey:
    """Such as Bb, f# or e-: upper case is major."""
    sharps = name.count("#") - name[1:].count("b") - name.count("-")
    return SpelledKey(FIFTHS[name[0].upper()] + SHARP * sharps, name[0].islower())
