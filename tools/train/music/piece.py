"""A piece of music before it has a sound, and what is known about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Random = np.random.Generator
Note = tuple[float, float, float, float]  # start, length, MIDI pitch, strength from 0 to 1
T = TypeVar("T")

# The orders of these two are those of the networks' outputs.
QUALITIES = ("maj", "7", "maj7", "min", "min7", "dim", "sus4")
CONTENTS = ("music", "noise", "drums", "speech")
NO_CHORD = 12 * len(QUALITIES)
UNKNOWN = -1


def rows(values: Sequence[Sequence[float]] | Array, width: int) -> Array:
    return np.array(values, dtype=np.float64).reshape(-1, width)


@dataclass
class Part:
    sound: int | str  # a General MIDI program, or "drums", "voice", "rap", "synth", "pad", "sub"
    notes: Array  # rows of Note, in seconds
    level_db: float = 0
    drive: float = 0  # of an overdriven amplifier


@dataclass
class Labels:
    """Keys are numbered as in clavis.h, and a chord is 12 * its quality's index + its root."""

    beats: Array = field(default_factory=lambda: rows([], 2))  # time, position (0: unknown)
    keys: Array = field(default_factory=lambda: rows([], 3))  # start, end, key
    chords: Array = field(default_factory=lambda: rows([], 3))  # start, end, chord
    key: int = UNKNOWN
    content: str = "music"


@dataclass
class Piece:
    parts: list[Part]
    labels: Labels
    seconds: float
    produced: bool  # mixed like a record, not recorded in a hall
    fade_seconds: float = 0


def transposed(label: Any, semitones: int) -> Any:
    """A key or chord, or an array of them, moved; UNKNOWN and NO_CHORD stay."""
    moved = label // 12 * 12 + (label + semitones) % 12
    return np.where((label == UNKNOWN) | (label == NO_CHORD), label, moved)


def pick(rng: Random, choices: Sequence[T]) -> T:
    return choices[int(rng.integers(len(choices)))]


def weighted(rng: Random, weights: Mapping[T, float]) -> T:
    sums = np.cumsum(list(weights.values()))
    return list(weights)[int(np.searchsorted(sums, rng.random() * sums[-1]))]
