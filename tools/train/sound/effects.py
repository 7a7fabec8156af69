"""A studio's effects."""

from dataclasses import dataclass

import numpy as np

from ..music.piece import Array, Random
from .signal import RATE, filtered, loudness, noise, times


def compress(rng: Random, audio: Array) -> Array:
    """Evens out the level, then rounds off the peaks."""
    blocks = audio[: len(audio) // 128 * 128].reshape(-1, 128)
    power = np.einsum("ij,ij->i", blocks, blocks) / 128
    window = np.hanning(rng.integers(5, 40))
    level = np.convolve(power, window / window.sum())[len(window) // 2 :][: len(power)]
    level = level / loudness(audio) ** 2
    blocks *= ((level + 0.15) ** -rng.uniform(0, 0.25)).astype(np.float32)[:, None]
    return np.asarray(np.tanh(audio * (rng.uniform(0.05, 0.45) / loudness(audio))))


def roughen(rng: Random, track: Array) -> None:
    """Spreads each partial into a band of noise, as hoarse voices and stacked amplifiers do."""
    flutter = filtered(noise(rng, len(track)), "lowpass", rng.uniform(8, 80), 1)
    track *= 1 + rng.uniform(0.3, 1.5) * flutter / flutter.std()


def echo(rng: Random, track: Array, seconds: float) -> None:
    delay, feedback = int(seconds * RATE), rng.uniform(0.2, 0.55)
    for first in range(delay, len(track), delay):
        block = track[first : first + delay]
        block += feedback * track[first - delay :][: len(block)]


def side_chain(rng: Random, track: Array, beats: Array) -> None:
    """Ducks the track on each beat."""
    t = times(rng.uniform(0.12, 0.35))
    gains = 1 - rng.uniform(0.5, 1) * (1 - (t / t[-1]) ** 2) * np.minimum(t / 0.004, 1)
    for beat in beats.tolist():
        block = track[max(int(beat * RATE), 0) :][: len(gains)]
        block *= gains[: len(block)]


@dataclass
class OldRecord:
    """A narrow band, a turntable that wavers, and crackle."""

    band: tuple[float, float]
    wow: float  # of the speed
    wow_hz: float
    crackles: float  # a second

    @staticmethod
    def random(rng: Random) -> "OldRecord":
        band = rng.uniform(50, 300), rng.uniform(1000, 4500)
        return OldRecord(band, rng.uniform(0, 0.012), rng.uniform(0.4, 2), rng.uniform(0, 15))

    def play(self, rng: Random, track: Array) -> Array:
        index, turn = np.arange(len(track)), 2 * np.pi * self.wow_hz / RATE
        played = np.interp(index + self.wow / turn * np.sin(turn * index), index, track)
        clicks = rng.integers(len(track), size=int(self.crackles * len(track) / RATE))
        played[clicks] += rng.laplace(0, 0.7 * loudness(track), len(clicks))
        return filtered(played.astype(np.float32), "bandpass", self.band)
