"""A piece as a recording: its stems in a room, through a mixing desk, onto a noisy medium."""

import numpy as np
from scipy.fft import irfft, rfft, rfftfreq
from scipy.signal import oaconvolve

from ..music.piece import Array, Piece, Random
from .signal import RATE, filtered, loudness, noise, ripple, times
from .stems import stem


def room(rng: Random, seconds: float, wet_db: float) -> Array:
    """An impulse response that dies in `seconds`, with a random equaliser."""
    t = times(0.7 * seconds)
    tail = filtered(noise(rng, len(t)), "lowpass", rng.uniform(1500, 5000), 1)
    tail *= 10 ** (-3 * t / seconds) * (t > rng.uniform(0.004, 0.04))
    response = np.zeros(16384, dtype=np.float32)
    response[: len(t)] = tail[:16384] * (10 ** (wet_db / 20) / np.linalg.norm(tail))
    response[0] = 1
    hz = rfftfreq(2 * len(response), 1 / RATE)
    gains = ripple(rng, hz, rng.uniform(1, 5), 8) / np.hypot(
        1, (rng.uniform(20, 90) / (hz + 1)) ** 2
    )
    shaped = irfft(rfft(response, 2 * len(response)) * gains)
    return np.asarray(np.roll(shaped, 64)[: len(t) + 64], dtype=np.float32)


def compress(rng: Random, audio: Array) -> Array:
    """Evens out the level, then rounds off the peaks."""
    blocks = audio[: len(audio) // 128 * 128].reshape(-1, 128)
    power = np.einsum("ij,ij->i", blocks, blocks) / 128
    window = np.hanning(rng.integers(5, 40))
    level = np.convolve(power, window / window.sum(), "same") / loudness(audio) ** 2
    blocks *= ((level + 0.15) ** -rng.uniform(0, 0.35)).astype(np.float32)[:, None]
    return np.asarray(np.tanh(audio * (rng.uniform(0.1, 0.7) / loudness(audio))))


def master(rng: Random, dry: Array, produced: bool) -> Array:
    seconds = rng.uniform(0.25, 1.6) if produced else rng.uniform(0.5, 2.1)
    wet_db = rng.uniform(-22, -3) if produced else rng.uniform(-16, 4)
    audio = oaconvolve(dry, room(rng, seconds, wet_db))[64 : 64 + len(dry)]
    if produced:
        audio = compress(rng, audio)
    hiss = filtered(noise(rng, len(audio)), "lowpass", rng.uniform(100, 5000), 1)
    return np.asarray(audio / loudness(audio) + hiss * (10 ** rng.uniform(-3.6, -1.5) / hiss.std()))


def record(rng: Random, piece: Piece) -> Array:
    count = int(piece.seconds * RATE)
    tuning = float(np.clip(rng.normal(0, 0.14), -0.3, 0.3))
    dry = np.zeros(count, dtype=np.float32)
    for part in piece.parts:
        if len(part.notes):
            track = stem(rng, part, count, tuning + rng.normal(0, 0.04))
            if piece.produced and rng.random() < 0.6:  # brighter or duller
                track[1:] += rng.uniform(-0.95, 0.6) * track[:-1]
            dry += track * (10 ** (part.level_db / 20) / loudness(track))
    audio = master(rng, dry, piece.produced)
    if fade := min(int(piece.fade_seconds * RATE), count):
        audio[-fade:] *= np.linspace(1, 0, fade) ** rng.uniform(1, 3)
    return audio
