"""One part of a piece as audio."""

from collections.abc import Callable

import numpy as np

from ..music.piece import Array, Part, Random, pick
from .sampler import DRUM_BANK, FONTS, NOTE_SECONDS, replay, sample
from .signal import RATE, add, filtered, times
from .synth import Patch, machine_drum, sing

KITS = (0, 0, 8, 16, 24, 25, 32, 40)
BOWED_OR_BLOWN = range(40, 80)
PIANO_VELOCITIES = (45, 80, 110)

Instrument = Callable[[int, int, float], Array]  # pitch, velocity, seconds


def sampled(rng: Random, program: int, semitones: float) -> Instrument:
    font, intonation = int(rng.integers(len(FONTS))), rng.uniform(0.01, 0.07)
    t = times(NOTE_SECONDS).astype(np.float64)
    positions = t * RATE
    if program in BOWED_OR_BLOWN and rng.random() < 0.6:
        turn = 2 * np.pi * rng.uniform(5, 6.8)
        positions += RATE * rng.uniform(0.003, 0.018) * (1 - np.cos(turn * t)) / turn
        intonation *= 1.6

    def note(pitch: int, velocity: int, seconds: float) -> Array:
        recorded = int(np.clip(pitch // 2 * 2, 24, 100))
        speed = 2 ** ((pitch - recorded + semitones + rng.normal(0, intonation)) / 12)
        wave = sample(font, 0, program, recorded, velocity)
        return replay(wave, speed * positions[: int(seconds * RATE)]) / (velocity / 100) ** 2

    return note


def play_notes(
    notes: Array, instrument: Instrument, layered: bool, release: float, track: Array
) -> None:
    """Asks the instrument once for each pitch and layer, and cuts each note from that."""
    fade = np.linspace(1, 0, int(release * RATE), dtype=np.float32) ** 2
    layers = np.digitize(notes[:, 3], (0.48, 0.75))
    velocities = np.take(PIANO_VELOCITIES, layers) if layered else np.full(len(notes), 100)
    codes = notes[:, 2].astype(int) * 128 + velocities
    for code in np.unique(codes).tolist():
        own = notes[codes == code]
        wave = instrument(code // 128, code % 128, min(own[:, 1].max(), 6) + release + 0.03)
        for start, length, _, strength in own.tolist():
            held = int(max(length, 0.03) * RATE)
            sound = wave[: held + len(fade)] * min(strength, 1.1) ** 2
            sound[held:] *= fade[: len(sound[held:])]
            add(track, start, sound)


def play_drums(rng: Random, notes: Array, track: Array) -> None:
    font, kit, machine = int(rng.integers(len(FONTS))), pick(rng, KITS), rng.random() < 0.3
    for drum in np.unique(notes[:, 2]).astype(int).tolist():
        wave = sample(font, DRUM_BANK, kit, drum, 110)
        wave = replay(wave, np.arange(RATE) * 2 ** rng.normal(0, 0.15))
        if machine and drum in (36, 38, 39, 40, 42):
            electric = machine_drum(rng, drum)
            wave = electric * (np.linalg.norm(wave) / np.linalg.norm(electric))
        wave = wave * 10 ** (rng.normal(0, 3.5) / 20)
        for start, _, _, strength in notes[notes[:, 2] == drum].tolist():
            add(track, start, wave * strength**2)


def stem(rng: Random, part: Part, count: int, semitones: float) -> Array:
    """`count` samples, tuned `semitones` from A = 440 Hz."""
    track = np.zeros(count, dtype=np.float32)
    if part.sound == "drums":
        play_drums(rng, part.notes, track)
    elif part.sound in ("voice", "rap"):
        sing(rng, np.add(part.notes, (0, 0, semitones, 0)), track, spoken=part.sound == "rap")
    elif isinstance(part.sound, str):
        patch = Patch.random(rng, part.sound)
        play_notes(
            part.notes,
            lambda pitch, _, seconds: patch.note(pitch + semitones, seconds),
            False,
            0.04 + patch.attack,
            track,
        )
    else:
        release = rng.uniform(0.06, 0.3) if part.sound not in range(26, 40) else 0.05
        play_notes(part.notes, sampled(rng, part.sound, semitones), part.sound == 0, release, track)
    if part.drive:
        track = filtered(track, "highpass", rng.uniform(80, 400), 1)
        track = np.tanh(part.drive * track / (track.std() + 1e-9) + rng.uniform(0, 0.4))
        track = filtered(track - track[0], "bandpass", (75, rng.uniform(2000, 4500)))
    return track
