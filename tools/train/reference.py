"""Records what the trained networks compute, for tests/unit/model/ to hold the C code to.

The file holds little-endian floats: the numbers of samples and of pitch frames; the samples; then
the chord probabilities of each frame, the key probabilities of each step, the two rhythm logits of
each onset frame, and the global key logits.
"""

from pathlib import Path

import numpy as np
import torch

from .dataset import dump
from .music.song import compose
from .nets.global_key import GlobalKeyNet, summarise
from .nets.harmony import HarmonyNet
from .nets.rhythm import RhythmNet
from .sound.mix import record

FRAMES = 24


@torch.no_grad()
def write_reference(
    harmony: HarmonyNet, rhythm: RhythmNet, global_key: GlobalKeyNet, dumper: Path, path: Path
) -> None:
    rng = np.random.default_rng(1)
    audio = record(rng, compose(rng))[200_000:][: FRAMES * 2048].astype(np.float32)
    loudness, pitch, onsets = (torch.tensor(values) for values in dump(dumper, audio))
    heard = harmony(pitch[None])
    parts = [
        torch.tensor([len(audio), FRAMES], dtype=torch.float32),
        torch.from_numpy(audio),
        heard.chords.softmax(2),
        heard.keys.softmax(2),
        rhythm(pitch[None], onsets[None]),
        global_key(summarise(harmony, pitch, loudness)[None]),
    ]
    path.write_bytes(torch.cat([part.flatten() for part in parts]).numpy().astype("<f4").tobytes())
