"""Lessons for the global key network: what the harmony network makes of pieces and excerpts."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .excerpts import Excerpt, Library, labels_at
from .music.piece import UNKNOWN, Random, pick
from .nets.global_key import GlobalKeyNet, summarise
from .nets.harmony import HarmonyNet

LONGEST_FRAMES = 2600  # eight minutes
BATCH = 128


def key_of(excerpt: Excerpt, whole: bool) -> int:
    """A whole piece has its own label; an excerpt has the key that most of it is in."""
    labels = excerpt.recording.labels
    if whole and labels.key != UNKNOWN:
        return labels.key
    return int(np.bincount(labels_at(labels.keys, excerpt.times) - UNKNOWN).argmax()) + UNKNOWN


def gather(net: HarmonyNet, library: Library, count: int) -> tuple[Tensor, Tensor]:
    """Summaries and their keys: half of whole pieces, half of excerpts, a few from either end."""
    rng = np.random.default_rng(0)
    summaries: list[Tensor] = []
    keys: list[int] = []
    while len(keys) < count:
        excerpt, whole = library.draw(rng, int(rng.integers(60, 260))), rng.random() < 0.5
        recording = excerpt.recording
        if whole:
            recording = pick(rng, library.by_source[recording.source])
            excerpt = Excerpt(recording, 0, len(recording.pitch))
        first = max(excerpt.first, 0)
        loudness = recording.loudness[first : first + excerpt.frames]
        excerpt = Excerpt(recording, first, len(loudness))
        if excerpt.frames <= LONGEST_FRAMES and (key := key_of(excerpt, whole)) != UNKNOWN:
            pitch = torch.from_numpy(library.pitch(rng, excerpt))
            summaries.append(summarise(net, pitch, torch.from_numpy(loudness)))
            keys.append(key)
    return torch.stack(summaries), torch.tensor(keys)


def global_key_losses(
    net: GlobalKeyNet, summaries: Tensor, keys: Tensor, rng: Random
) -> dict[str, Tensor]:
    """The harmony network is too sure of music that it was trained on, so its word is blurred."""
    chosen = torch.from_numpy(rng.integers(len(keys), size=BATCH))
    batch = summaries[chosen]
    batch = batch + 0.08 * torch.randn_like(batch)
    return {"key": functional.cross_entropy(net(batch), keys[chosen], label_smoothing=0.005)}
