"""Small operations on audio at the product's sample rate."""

import numpy as np
from scipy.signal import butter, sosfilt

from ..music.piece import Array, Random

RATE = 11025


def noise(rng: Random, count: int) -> Array:
    return (rng.random(count, dtype=np.float32) - 0.5) * 12**0.5


def times(seconds: float) -> Array:
    return np.arange(max(int(seconds * RATE), 8), dtype=np.float32) / RATE


def filtered(audio: Array, kind: str, hz: float | tuple[float, float], order: int = 2) -> Array:
    sections = butter(order, hz, kind, fs=RATE, output="sos").astype(np.float32)
    return np.asarray(sosfilt(sections, audio + np.float32(1e-12)))  # the offset averts denormals


def add(track: Array, start: float, sound: Array) -> None:
    first = max(int(start * RATE), 0)
    room = track[first : first + len(sound)]
    room += sound[: len(room)]


def loudness(audio: Array) -> float:
    """The root mean square while it sounds."""
    blocks = audio[: len(audio) // 2048 * 2048].reshape(-1, 2048)
    power = np.einsum("ij,ij->i", blocks, blocks) / 2048
    return float(np.sqrt(power[power >= 0.02 * power.max()].mean())) + 1e-9


def ripple(rng: Random, hz: Array, depth_db: float, points: int) -> Array:
    """Gains along a random equaliser curve."""
    marks = np.linspace(np.log(40), np.log(RATE / 2), points)
    return np.asarray(
        10 ** (np.interp(np.log(hz + 1), marks, rng.normal(0, depth_db, points)) / 20)
    )
