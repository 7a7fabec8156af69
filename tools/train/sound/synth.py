"""What soundfonts do badly: voices that glide and waver, synthesisers, and drum machines."""

from dataclasses import dataclass

import numpy as np

from ..music.piece import Array, Random, pick
from .signal import RATE, add, filtered, noise, times

TABLE = 1024
# The first three formants of some vowels, in Hz.
VOWELS = np.array([
    (730, 1090, 2440), (530, 1840, 2480), (300, 2250, 3000), (570, 840, 2410),
    (320, 870, 2240), (660, 1720, 2410), (500, 1350, 2400), (400, 1950, 2550),
])  # fmt: skip


def hertz(pitch: float) -> float:
    return float(440 * 2 ** ((pitch - 69) / 12))


def harmonics(pitch: float) -> Array:
    return np.arange(1, min(max(int(0.43 * RATE / hertz(pitch)), 1), 100) + 1)


def oscillate(amplitudes: Array, pitches: Array) -> Array:
    """A tone with these harmonics that follows a pitch for each sample."""
    table = np.fft.irfft(np.concatenate([[0], -1j * amplitudes]), TABLE).astype(np.float32)
    table /= table.std()
    phase = np.cumsum(np.exp2((pitches - 69) / 12) * (440 * TABLE / RATE), dtype=np.float64)
    return np.asarray(table[phase.astype(np.int32) % TABLE])


def gate(t: Array, attack: float, release: float) -> Array:
    return np.asarray(np.minimum(np.minimum(t / attack, (t[-1] - t) / release), 1))


def sing(rng: Random, notes: Array, track: Array, spoken: bool) -> None:
    tract, slope = rng.uniform(0.9, 1.25), rng.uniform(0.5, 1.3)
    vibrato, rate = rng.uniform(0, 0.7) * rng.random(), rng.uniform(4.8, 6.8)
    sloppiness, glide = rng.uniform(0.05, 0.35), rng.uniform(0.03, 0.12)
    hiss = filtered(noise(rng, 4 * RATE), "highpass", rng.uniform(800, 2500))
    breath, last = rng.uniform(0.02, 0.25), notes[0, 2]
    for start, length, pitch, strength in notes.tolist():
        t = times(min(length, 3.5) + 0.04)
        come_from = np.clip(last - pitch, -4, 4) if rng.random() < 0.5 else -rng.exponential(0.8)
        contour = pitch + rng.normal(0, sloppiness) + float(come_from) * np.exp(-t / glide)
        contour += t / t[-1] * rng.normal(-0.7 * spoken, 2 if spoken else sloppiness)
        contour += vibrato * np.minimum(t / 0.35, 1) * np.sin(2 * np.pi * rate * t)
        if rng.random() < 0.3:
            contour -= rng.exponential(1.5) * np.exp((t - t[-1]) / 0.06)
        numbers = harmonics(pitch + 1)
        ratio = numbers[:, None] * hertz(pitch) / (tract * VOWELS[rng.integers(len(VOWELS))])
        amplitudes = numbers**-slope * ((1, 0.7, 0.4) / np.hypot(1 - ratio**2, ratio / 6)).sum(1)
        air = hiss[rng.integers(4000) :][: len(t)] * (
            breath + 0.5 * rng.random() * np.exp(-t / 0.03)
        )
        shape = gate(t, rng.uniform(0.015, 0.07), 0.05) * np.exp(-t * rng.uniform(0, 0.9))
        add(track, start - 0.015, strength * (oscillate(amplitudes, contour) * shape + air))
        last = pitch


@dataclass
class Patch:
    """A subtractive synthesiser's settings."""

    cutoff: float  # in harmonics
    even: float  # the level of the even harmonics
    spread: float  # semitones between the two oscillators
    attack: float
    decay: float  # per second
    drop: float  # semitones that the pitch falls from at the start

    @staticmethod
    def random(rng: Random, kind: str) -> "Patch":
        if kind == "sub":
            return Patch(rng.uniform(0.6, 2), 1, 0, 0.004, rng.uniform(0, 3), rng.uniform(0, 9))
        attack, decay = (rng.uniform(0.05, 0.4), 0) if kind == "pad" else (0.004, rng.uniform(0, 6))
        return Patch(
            rng.uniform(2, 20), pick(rng, (0, 1, 1)), rng.uniform(0, 0.2), attack, decay, 0
        )

    def note(self, pitch: float, seconds: float) -> Array:
        t, numbers = times(seconds), harmonics(pitch)
        amplitudes = (
            np.where(numbers % 2, 1, self.even) / numbers / (1 + (numbers / self.cutoff) ** 2)
        )
        contour = pitch + self.drop * np.exp(-t / 0.025)
        wave = sum(oscillate(amplitudes, contour + side * self.spread) for side in (-0.5, 0.5))
        return np.asarray(wave * np.minimum(t / self.attack, 1) * np.exp(-t * self.decay))


def machine_drum(rng: Random, drum: int) -> Array:
    """A kick (36), a snare or clap (37 to 40) or a cymbal."""
    t = times(0.6)
    if drum == 36:
        contour = rng.uniform(28, 40) + rng.uniform(8, 30) * np.exp(-t / rng.uniform(0.01, 0.06))
        body = oscillate(np.array([1, rng.uniform(0, 0.2)]), contour) * np.exp(
            -t * rng.uniform(6, 30)
        )
        return np.asarray(body + rng.uniform(0, 0.5) * noise(rng, len(t)) * np.exp(-t * 150))
    if drum > 40:
        sizzle = filtered(noise(rng, len(t)), "highpass", rng.uniform(2500, 4500))
        return np.asarray(sizzle * np.exp(-t * rng.uniform(12, 90)))
    wires = filtered(noise(rng, len(t)), "highpass", rng.uniform(200, 1500), 1)
    shell = oscillate(np.array([1, 0.2]), rng.uniform(50, 60) + 4 * np.exp(-t / 0.02))
    return np.asarray(
        wires * np.exp(-t * rng.uniform(9, 35)) + rng.random() * shell * np.exp(-t * 30)
    )
