"""Single notes from soundfonts. Mixing cached notes is far faster than running a synthesiser."""

import ctypes
from functools import cache
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfilt

from ..music.piece import Array
from .signal import RATE

# FluidR3_GM is left out: it renders the music that the models are judged on.
FONTS = tuple(
    Path("/usr/share/sounds/sf2") / name for name in ("MuseScore_General_Full.sf2", "TimGM6mb.sf2")
)
OVERSAMPLING = 2
NOTE_SECONDS, DRUM_SECONDS = 4.0, 1.2
DRUM_BANK = 128
ANTI_ALIAS = butter(8, 0.45 * RATE, fs=OVERSAMPLING * RATE, output="sos")


@cache
def synthesiser(font: int) -> tuple[ctypes.CDLL, ctypes.c_void_p]:
    fluid = ctypes.CDLL("libfluidsynth.so.3")
    fluid.new_fluid_settings.restype = fluid.new_fluid_synth.restype = ctypes.c_void_p
    settings = ctypes.c_void_p(fluid.new_fluid_settings())
    fluid.fluid_settings_setnum(
        settings, b"synth.sample-rate", ctypes.c_double(OVERSAMPLING * RATE)
    )
    for setting in (b"synth.reverb.active", b"synth.chorus.active", b"synth.lock-memory"):
        fluid.fluid_settings_setint(settings, setting, 0)
    synth = ctypes.c_void_p(fluid.new_fluid_synth(settings))
    if fluid.fluid_synth_sfload(synth, bytes(FONTS[font]), 1) < 0:
        raise FileNotFoundError(FONTS[font])
    return fluid, synth


@cache
def sample(font: int, bank: int, program: int, pitch: int, velocity: int) -> Array:
    """A held note, oversampled."""
    fluid, synth = synthesiser(font)
    count = int((DRUM_SECONDS if bank == DRUM_BANK else NOTE_SECONDS) * OVERSAMPLING * RATE)
    stereo = np.zeros((2, count), dtype=np.float32)
    left, right = (ctypes.c_void_p(channel.ctypes.data) for channel in stereo)
    fluid.fluid_synth_program_select(synth, 0, 1, bank, program)
    fluid.fluid_synth_noteon(synth, 0, pitch, velocity)
    fluid.fluid_synth_write_float(synth, count, left, 0, 1, right, 0, 1)
    mono = sosfilt(ANTI_ALIAS, stereo.sum(0) + 1e-9)
    fluid.fluid_synth_all_sounds_off(synth, 0)
    fluid.fluid_synth_write_float(synth, 256, left, 0, 1, right, 0, 1)
    mono[-4000:] *= np.linspace(1, 0, 4000)
    return np.asarray(100 * mono, dtype=np.float16)


def replay(recorded: Array, positions: Array) -> Array:
    """The recording at rising `positions`, counted in samples at RATE, as far as it reaches."""
    positions = OVERSAMPLING * positions
    positions = positions[: np.searchsorted(positions, len(recorded) - 2)]
    whole = positions.astype(np.int32)
    wave = recorded[: whole[-1] + 2].astype(np.float32)
    below = wave[whole]
    return np.asarray(below + (wave[whole + 1] - below) * (positions - whole).astype(np.float32))
