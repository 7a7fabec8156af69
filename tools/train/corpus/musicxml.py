"""Reads the notes and bars of compressed MusicXML. Repeats are not taken.

music21 does this too, but would need over an hour for the two OpenScore collections.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ..music.piece import rows
from .score import FIFTHS, NOTE_COLUMNS, SHARP, Bar, Score, beat_length

SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
STACCATO = 0.45  # of the written length
SHORTEST_MOVEMENT = 24  # bars


@dataclass
class PartReader:
    """Goes through one part, bar by bar."""

    sung: bool
    divisions: float = 1
    metre: tuple[int, int] = (4, 4)
    signature: int = 0
    transposition: int = 0
    strength: float = 0.6
    tempo: float = 0
    notes: list[list[float]] = field(default_factory=list)
    fermatas: list[float] = field(default_factory=list)
    tied: dict[float, list[float]] = field(default_factory=dict)

    def attributes(self, element: Element) -> None:
        self.divisions = float(element.findtext("divisions") or self.divisions)
        self.signature = int(element.findtext("key/fifths") or self.signature)
        self.transposition = int(element.findtext("transpose/chromatic") or self.transposition)
        if count := element.findtext("time/beats"):
            self.metre = sum(map(int, count.split("+"))), int(element.findtext("time/beat-type", 4))

    def note(self, element: Element, start: float, length: float) -> None:
        if element.find("notations/fermata") is not None:
            self.fermatas.append(start)
        written = element.find("pitch")
        if written is None or element.find("cue") is not None:
            return
        letter, alter = written.findtext("step", "C"), round(float(written.findtext("alter", 0)))
        octave = int(written.findtext("octave", 4)) + 1
        pitch = 12 * octave + SEMITONES[letter] + alter + self.transposition
        ties = {tie.get("type") for tie in element.iter("tie")}
        if "stop" in ties and (note := self.tied.pop(pitch, None)):
            note[1] = start + length - note[0]
        else:
            short = element.find("notations/articulations/staccato") is not None
            length *= STACCATO if short else 1
            note = [start, length, pitch, self.strength, FIFTHS[letter] + SHARP * alter, self.sung]
            self.notes.append(note)
        if "start" in ties:
            self.tied[pitch] = note

    def bar(self, measure: Element, start: float) -> float:
        """Returns the bar's length."""
        now = onset = length = 0.0
        for element in measure:
            if element.tag == "attributes":
                self.attributes(element)
            elif element.tag in ("direction", "sound"):
                for sound in element.iter("sound"):
                    self.tempo = float(sound.get("tempo", self.tempo))
                    if percent := sound.get("dynamics"):
                        self.strength = float(np.clip(0.25 + 0.005 * float(percent), 0.35, 0.9))
            elif duration := float(element.findtext("duration", 0)) / self.divisions:
                if element.tag == "backup":
                    now -= duration
                elif element.tag in ("note", "forward") and element.find("chord") is None:
                    onset, now = now, now + duration
                if element.tag == "note":
                    self.note(element, start + onset, duration)
                length = max(length, now)
        return length


def movement(readers: list[PartReader], bars: list[Bar]) -> Score:
    """Takes what the readers have gathered."""
    notes = rows(sorted(note for reader in readers for note in reader.notes), NOTE_COLUMNS)
    score = Score(notes, bars, fermatas=sorted({at for each in readers for at in each.fermatas}))
    for reader in readers:
        reader.notes, reader.fermatas, reader.tied, reader.tempo = [], [], {}, 0
    return score


def read_movements(path: Path) -> Iterator[Score]:
    """A new movement begins where the bar numbers start again."""
    with zipfile.ZipFile(path) as archive:
        name = next(n for n in archive.namelist() if n.endswith("xml") and "META-INF" not in n)
        parts = ElementTree.fromstring(archive.read(name)).findall("part")
    readers = [PartReader(part.find("measure/note/lyric") is not None) for part in parts]
    bars: list[Bar] = []
    for measures in zip(*parts, strict=False):
        printed = re.match(r"\d+", measures[0].get("number", ""))
        number = int(printed[0]) if printed else bars[-1].number if bars else 0
        if len(bars) >= SHORTEST_MOVEMENT and number <= 1 < bars[-1].number:
            yield movement(readers, bars)
            bars = []
        start = bars[-1].start + bars[-1].length if bars else 0
        length = max(reader.bar(m, start) for reader, m in zip(readers, measures, strict=True))
        (count, unit), signature = readers[-1].metre, readers[-1].signature
        full, tempo = 4 * count / unit, next((r.tempo for r in readers if r.tempo), 0)
        bars.append(
            Bar(number, start, length or full, full, beat_length(count, unit), signature, tempo)
        )
    yield movement(readers, bars)
