"""Recordings that have no key: noise, drums alone and speech."""

import io
import subprocess

import numpy as np
from scipy.fft import irfft, rfft, rfftfreq
from scipy.io import wavfile
from scipy.signal import resample_poly

from ..music.piece import Array, Labels, Part, Piece, Random, pick, rows
from ..music.song import compose
from .mix import master, record
from .signal import RATE, add, noise, ripple, times

SECONDS = 20
LANGUAGES = ("en", "en-us", "de", "fr", "es", "it", "pl", "sv", "pt", "fi")
VOICES = ("m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4", "klatt", "klatt2", "croak")


def coloured_noise(rng: Random, count: int) -> Array:
    hz = rfftfreq(count, 1 / RATE)
    gains = ripple(rng, hz, rng.uniform(0, 9), 10) * (hz + 20) ** -pick(rng, (0, 0, 0.5, 1))
    audio = irfft(rfft(noise(rng, count)) * gains, count)
    return np.asarray(audio / audio.std(), dtype=np.float32)


def wash(rng: Random) -> Array:
    """Hiss, wind, surf or applause."""
    audio = coloured_noise(rng, SECONDS * RATE)
    swells = rng.normal(0, pick(rng, (0, 0.3, 0.8)), pick(rng, (5, 20, 60, 1000)))
    shape = np.interp(np.linspace(0, len(swells) - 1, len(audio)), np.arange(len(swells)), swells)
    return np.asarray(audio * np.exp(shape))


def bursts(rng: Random) -> Array:
    """Claps, clicks or noise drums in time."""
    audio, t = np.zeros(SECONDS * RATE, dtype=np.float32), times(0.8)
    sounds = [coloured_noise(rng, len(t)) * np.exp(-t * rng.uniform(7, 90)) for _ in range(3)]
    pattern = rng.integers(3, size=pick(rng, (1, 2, 4, 8)))
    for index, start in enumerate(np.arange(0, SECONDS, rng.uniform(0.15, 0.8))):
        add(audio, start, sounds[pattern[index % len(pattern)]])
    return audio


def drum_solo(rng: Random) -> Array:
    while True:
        song = compose(rng)
        for part in song.parts:
            if part.sound == "drums" and np.ptp(part.notes[:, 0]) > SECONDS:
                part.notes[:, 0] -= part.notes[:, 0].min()
                return record(rng, Piece([part], song.labels, SECONDS, produced=True))


def babble(rng: Random) -> Array:
    """Syllables in phrases whose pitch sinks."""
    notes, now, centre, pace = [], 0.2, rng.uniform(42, 60), rng.uniform(0.14, 0.25)
    while now < SECONDS:
        for fall in np.linspace(2, -2, rng.integers(3, 16)):
            length = pace * rng.lognormal(0, 0.4)
            notes.append((now, 0.75 * length, rng.normal(centre + fall, 1.2), rng.uniform(0.3, 1)))
            now += length
        now += rng.uniform(0.1, 0.9)
    return record(rng, Piece([Part("rap", rows(notes, 4))], Labels(), SECONDS, produced=True))


def reading(rng: Random) -> Array:
    """A speech synthesiser reads made-up words."""

    def word() -> str:
        count = rng.integers(1, 4)
        syllables = (pick(rng, "bdfghklmnprstvw") + pick(rng, "aeiou") for _ in range(count))
        return "".join(syllables) + pick(rng, "nstl ") + pick(rng, "         ,.?")

    command = ["espeak-ng", "--stdout", "-v", f"{pick(rng, LANGUAGES)}+{pick(rng, VOICES)}"]
    command += ["-p", str(rng.integers(20, 85)), "-s", str(rng.integers(120, 210))]
    spoken = subprocess.check_output([*command, " ".join(word() for _ in range(45))])
    samples = wavfile.read(io.BytesIO(spoken))[1]
    return np.asarray(resample_poly(samples.astype(np.float32), 1, 2)[: SECONDS * RATE])


def keyless(rng: Random) -> tuple[Array, Labels]:
    content, make = pick(
        rng,
        (
            *[("noise", wash), ("drums", drum_solo)] * 2,
            *[("speech", babble), ("speech", reading)] * 2,
            ("drums", bursts),
        ),
    )
    audio = make(rng)
    if make in (wash, bursts, reading) and rng.random() < 0.5:
        audio = master(rng, audio, produced=True)
    return audio, Labels(content=content)
