"""TAVERN (Devaney et al.): piano variations in Humdrum, one phrase a file, with their harmony."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from ..music.piece import rows
from .musicxml import SEMITONES, STACCATO
from .score import FIFTHS, NOTE_COLUMNS, SHARP, Bar, Score, SpelledKey, beat_length, spelled_key

HARMONY_SPINE, FIRST_NOTE_SPINE = 1, 2
STRENGTH = 0.6

# Fifths from the tonic to each degree of the major scale; in minor, three of them are flattened.
DEGREE_FIFTHS = {"i": 0, "ii": 2, "iii": 4, "iv": -1, "v": 1, "vi": 3, "vii": 5}
# The analysts write even a long modulation as chords "of V". From this length on, it is a key.
SHORTEST_MODULATION = 1.9  # bars


def duration_of(token: str) -> float:
    match = re.search(r"(\d+)(\.*)", token)
    if not match or "q" in token.lower():  # a grace note
        return 0
    return float(4 / (int(match[1]) or 0.5) * (2 - 0.5 ** len(match[2])))


def applied_key(key: SpelledKey, harmony: str) -> SpelledKey:
    """The key that a chord such as V7/vi belongs to."""
    match = re.search(r"/([-#]?)([ivIV]+)$", harmony)
    if not match or match[2].lower() not in DEGREE_FIFTHS:
        return key
    fifths = DEGREE_FIFTHS[match[2].lower()]
    flat = match[1] == "-" or (key.minor and fifths >= 3 and match[1] != "#")
    return SpelledKey(key.fifths + fifths - SHARP * flat, match[2].islower())


@dataclass
class VariationReader:
    now: float = 0
    bar_start: float = 0
    metre: tuple[int, int] = (4, 4)
    key: SpelledKey | None = None
    notes: list[list[float]] = field(default_factory=list)
    ends: list[float] = field(default_factory=list)  # of the notes and rests that still last
    tied: dict[int, list[float]] = field(default_factory=dict)
    bars: list[Bar] = field(default_factory=list)
    chords: list[tuple[float, SpelledKey, SpelledKey]] = field(default_factory=list)  # and applied

    def bar_line(self) -> None:
        if (length := self.now - self.bar_start) > 1e-3:
            count, unit = self.metre
            beat = beat_length(count, unit)
            self.bars.append(Bar(0, self.bar_start, length, 4 * count / unit, beat, 0, 0))
        self.bar_start, self.ends = self.now, []

    def note(self, token: str) -> None:
        if not (length := duration_of(token)):
            return
        self.ends.append(self.now + length)
        if "r" in token or not (letters := re.search(r"([a-gA-G])\1*", token)):
            return
        letter, alter = letters[1].upper(), token.count("#") - token.count("-")
        octave = 4 + len(letters[0]) if letters[1].islower() else 5 - len(letters[0])
        pitch = 12 * octave + SEMITONES[letter] + alter
        if re.search(r"[]_]", token) and (note := self.tied.pop(pitch, None)):
            note[1] += length
        else:
            length *= STACCATO if "'" in token else 1
            note = [self.now, length, pitch, STRENGTH, FIFTHS[letter] + SHARP * alter, False]
            self.notes.append(note)
        if re.search(r"[\[_]", token):
            self.tied[pitch] = note

    def line(self, spines: list[str]) -> None:
        if spines[0].startswith("="):
            self.bar_line()
        elif spines[0].startswith("*"):
            if metre := re.fullmatch(r"\*M(\d+)/(\d+)", spines[-1]):
                self.metre = int(metre[1]), int(metre[2])
            if key := re.fullmatch(r"\*([A-Ga-g][#-]?):", spines[HARMONY_SPINE]):
                self.key = spelled_key(key[1])
        else:
            if self.key and re.search(r"[^\d.r]", harmony := spines[HARMONY_SPINE]):
                self.chords.append((self.now, self.key, applied_key(self.key, harmony)))
            tokens = " ".join(spines[FIRST_NOTE_SPINE:]).split()
            for token in tokens:
                self.note(token)
            if any(map(duration_of, tokens)):
                self.now = min(self.ends)
                self.ends = [end for end in self.ends if end > self.now + 1e-6]

    def score(self) -> Score:
        self.bar_line()
        score = Score(rows(self.notes, NOTE_COLUMNS), self.bars)
        score.harmonies = [time for time, _, _ in self.chords]
        runs = [next(run) for _, run in groupby(self.chords, lambda chord: chord[1:])]
        ends = [time for time, _, _ in runs[1:]] + [score.end]
        for (start, key, applied), end in zip(runs, ends, strict=True):
            lasts = end - start >= SHORTEST_MODULATION * self.bars[0].full_length
            score.keys.append((start, applied if lasts else key))
        score.key = self.chords[0][1].number
        return score


def read_tavern(root: Path) -> Iterator[Score]:
    """Each variation as each of its two analysts hears it."""
    for analyst in "ab":
        phrases = sorted(root.glob(f"*/*/Joined/*_{analyst}.krn"))
        for _, variation in groupby(phrases, lambda path: path.name.split("_")[:2]):
            reader = VariationReader()
            for path in variation:
                for line in path.read_text(errors="replace").splitlines():
                    if "\t" in line and not line.startswith("!"):
                        reader.line(line.split("\t"))
            if reader.chords:
                yield reader.score()
