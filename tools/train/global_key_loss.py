"""What the harmony network makes of whole pieces and excerpts, and the global key's loss on it."""

from dataclasses import replace

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .excerpts import Excerpt, Sampler
from .harmony_loss import Example, chroma_of, example_of, infer
from .music.piece import MUSIC, UNKNOWN, Array, Random
from .nets.global_key import GlobalKeyNet, summarise
from .nets.harmony import FRAMES_PER_STEP, HarmonyNet

EXCERPT_FRAMES = (40, 260)
LONGEST_FRAMES = 2000  # six minutes
WHOLE_CHANCE = 0.55
BATCH = 128
INPUT_NOISE = 0.08  # the harmony network is too sure of music that it was trained on
SMOOTHING = 0.005


@torch.no_grad()
def summary_of(net: HarmonyNet, example: Example, loudness: Array) -> Tensor:
    padding = (0, -len(example.magnitudes) % FRAMES_PER_STEP), (0, 0)
    padded = replace(example, magnitudes=np.pad(example.magnitudes, padding))
    logits = infer(net, [padded], with_spectrogram=not example.is_chroma)
    if example.is_chroma:  # of a song, though chroma alone does not show it
        logits.contents[..., MUSIC] = logits.contents.max() + 10
    return summarise(logits, chroma_of(padded), torch.from_numpy(loudness))


def gather(net: HarmonyNet, sampler: Sampler, count: int) -> tuple[Tensor, Tensor]:
    """Summaries and their keys. An excerpt has the key that most of it is in."""
    rng = np.random.default_rng(0)
    summaries: list[Tensor] = []
    keys: list[int] = []
    while len(keys) < count:
        excerpt = sampler.draw(rng, int(rng.integers(*EXCERPT_FRAMES)))
        recording, first = excerpt.recording, max(excerpt.first, 0)
        whole = rng.random() < WHOLE_CHANCE and recording.labels.key != UNKNOWN
        loudness = recording.loudness if whole else recording.loudness[first:][: excerpt.frames]
        if len(loudness) > LONGEST_FRAMES or not loudness.any():
            continue
        example = example_of(rng, sampler, Excerpt(recording, 0 if whole else first, len(loudness)))
        if len(known := example.keys[example.keys != UNKNOWN]):
            summaries.append(summary_of(net, example, loudness))
            keys.append(recording.labels.key if whole else int(np.bincount(known).argmax()))
    return torch.stack(summaries), torch.tensor(keys)


def global_key_losses(
    net: GlobalKeyNet, summaries: Tensor, keys: Tensor, rng: Random
) -> dict[str, Tensor]:
    chosen = torch.from_numpy(rng.integers(len(keys), size=BATCH))
    batch = summaries[chosen] + INPUT_NOISE * torch.randn(BATCH, *summaries.shape[1:])
    return {"key": functional.cross_entropy(net(batch), keys[chosen], label_smoothing=SMOOTHING)}
