"""POP909-CL: piano arrangements of pop songs, with their keys, metres and chords."""

from collections.abc import Iterator
from pathlib import Path

import mido
import numpy as np

from ..music.piece import UNKNOWN, Array, Labels, rows
from .midi import pitch_class, read_labels, read_notes
from .score import TEMPLATES, beat_length

CHORD_TRACK = "CHORDS"


def with_tracks(song: mido.MidiFile, chords: bool) -> mido.MidiFile:
    """The first track, which has the tempo, and either the chord track or the music."""
    tracks = [track for track in song.tracks[1:] if (track.name == CHORD_TRACK) == chords]
    return mido.MidiFile(ticks_per_beat=song.ticks_per_beat, tracks=[song.tracks[0], *tracks])


def chord_spans(notes: Array) -> Array:
    """Notes that begin together spell a chord."""
    spans = []
    for start in np.unique(notes[:, 0]):
        chord = notes[notes[:, 0] == start]
        fits = np.flatnonzero((np.isin(range(12), chord[:, 2] % 12) == TEMPLATES).all(1))
        spans.append((start, start + chord[:, 1].max(), fits[0] if len(fits) else UNKNOWN))
    return rows(spans, 3)


def embedded_labels(song: mido.MidiFile, end: float) -> Labels:
    """Every song has one tempo."""
    events = list(zip(np.cumsum([m.time for m in song.tracks[0]]), song.tracks[0], strict=True))
    quarter = next(m.tempo for _, m in events if m.type == "set_tempo") / 1e6

    def spans(kind: str) -> Iterator[tuple[float, float, mido.MetaMessage]]:
        found = [(at / song.ticks_per_beat * quarter, m) for at, m in events if m.type == kind]
        stops = [start for start, _ in found[1:]] + [end]
        return ((start, stop, m) for (start, m), stop in zip(found, stops, strict=False))

    beats = []
    for start, stop, metre in spans("time_signature"):
        beat = beat_length(metre.numerator, metre.denominator)
        count = round(4 * metre.numerator / metre.denominator / beat)
        times = np.arange(start, stop - 1e-3, beat * quarter)
        beats += [(time, n % count + 1) for n, time in enumerate(times)]
    keys = [
        (start, stop, pitch_class(m.key) + 12 * m.key.endswith("m"))
        for start, stop, m in spans("key_signature")
    ]
    chords = chord_spans(read_notes(with_tracks(song, chords=True)))
    return Labels(rows(beats, 2), rows(keys, 3), chords, keys[0][2] if len(keys) == 1 else UNKNOWN)


def read_pop909(root: Path) -> Iterator[tuple[Array, Labels]]:
    """The repository, or a folder of MIDI files that have label files beside them."""
    folder = root / "POP909_processed"
    for path in sorted((folder if folder.exists() else root).glob("*.mid")):
        song = mido.MidiFile(path)
        notes = read_notes(with_tracks(song, chords=False))
        end = float((notes[:, 0] + notes[:, 1]).max())
        labels = embedded_labels(song, end) if folder.exists() else read_labels(path)
        if len(labels.keys) and len(labels.chords):
            yield notes, labels
