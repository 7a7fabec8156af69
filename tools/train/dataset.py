"""Renders the training music and keeps its features, in shards that are each made once."""

import pickle
import subprocess
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .music.arrange import classical, pop_song
from .music.corpus import read_labels, read_notes
from .music.piece import Array, Labels, Random
from .music.song import compose
from .sound.keyless import keyless
from .sound.mix import record
from .sound.signal import RATE

PITCH_BINS, ONSET_VALUES = 252, 40
PITCH_SECONDS, ONSET_SECONDS = 2048 / RATE, 256 / RATE
STEPS_PER_UNIT = 40  # features are kept as bytes
SHARD_SIZE = 40  # recordings
GENERATED = ("songs", "keyless")
PERFORMED = ("mozart", "beethoven", "piano_beats")


@dataclass
class Recording:
    source: str  # a set of the corpus, or one of GENERATED
    labels: Labels
    loudness: Array
    pitch: Array
    onsets: Array


def dump(dumper: Path, audio: Array) -> tuple[Array, Array, Array]:
    """Loudness, pitch and onset frames from the product's own front ends (dump_features.c)."""
    output = subprocess.check_output([dumper], input=audio.astype(np.float32).tobytes())
    values = np.frombuffer(output, dtype=np.float32)
    frames = int(values[0])
    loudness, pitch, onsets = np.split(values[1:], [frames, frames * (1 + PITCH_BINS)])
    return loudness.copy(), pitch.reshape(-1, PITCH_BINS), onsets.reshape(-1, ONSET_VALUES)


def features(dumper: Path, source: str, audio: Array, labels: Labels) -> Recording:
    loudness, *frames = dump(dumper, audio)
    pitch, onsets = (np.minimum(v * STEPS_PER_UNIT + 0.5, 255).astype(np.uint8) for v in frames)
    return Recording(source, labels, loudness, pitch, onsets)


def perform(rng: Random, source: str, midi: Path | None, take: int) -> tuple[Array, Labels]:
    if source == "keyless":
        return keyless(rng)
    if midi is None:
        piece = compose(rng)
    elif source == "pop909":
        piece = pop_song(rng, read_notes(midi), read_labels(midi), with_band=rng.random() < 0.5)
    else:
        piano = (0.85 if source in PERFORMED else 0.5) if take % 2 == 0 else 0.25
        piece = classical(rng, read_notes(midi), read_labels(midi), piano)
    return record(rng, piece), piece.labels


def shards(corpus: Path, source: str, amount: int) -> Iterator[tuple[str, int, list[Path | None]]]:
    """Name, take and MIDI files: `amount` shards of generated music, or takes of a corpus set."""
    files: list[Path | None] = [None] * SHARD_SIZE
    if source not in GENERATED:
        files = [*sorted((corpus / source).glob("*.mid"))]
        if not files:
            raise FileNotFoundError(f"no MIDI files in {corpus / source}")
    for take in range(amount):
        for first in range(0, len(files), SHARD_SIZE):
            yield f"{source}-{take}-{first}", take, files[first : first + SHARD_SIZE]


def load(corpus: Path, work: Path, dumper: Path, plan: dict[str, int]) -> list[Recording]:
    """The recordings of `plan`, rendered where `work` lacks them."""
    warnings.filterwarnings("ignore", "Reached EOF prematurely")  # espeak-ng streams its WAV
    recordings = []
    work.mkdir(parents=True, exist_ok=True)
    for source, amount in plan.items():
        for name, take, files in shards(corpus, source, amount):
            path = work / f"{name}.pickle"
            if not path.exists():
                rng = np.random.default_rng(zlib.crc32(name.encode()))
                made = [features(dumper, source, *perform(rng, source, f, take)) for f in files]
                path.with_suffix(".part").write_bytes(pickle.dumps(made))
                path.with_suffix(".part").rename(path)
                print("rendered", name, flush=True)
            recordings += pickle.loads(path.read_bytes())
    return recordings
