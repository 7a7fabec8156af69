"""The network of src/model/global_key.c: one key for the whole recording."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional

from .harmony import FRAMES_PER_STEP, HarmonyNet, chroma
from .layers import Circular, Dense

FADES = torch.tensor([[math.inf], [11], [64], [-5], [-16], [-64]])
FACTS, LOG_KEYS, FINAL_CHORD = 10, slice(2, 4), 47


@torch.no_grad()
def summarise(net: HarmonyNet, pitch: Tensor, loudness: Tensor) -> Tensor:
    """One recording's frames to the network's inputs for each pitch class."""
    frames = len(pitch)
    heard = net(functional.pad(pitch, (0, 0, 0, -frames % FRAMES_PER_STEP))[None])
    chords = heard.chords[0, :frames].softmax(1)
    qualities = chords[:, :-1].unflatten(1, (-1, 12))
    keys, song = (
        values.repeat_interleave(FRAMES_PER_STEP, 0)[:frames]
        for values in (heard.keys[0].softmax(1), heard.song[0].sigmoid())
    )
    loudness = loudness / loudness.mean()
    classes = chroma(pitch)
    facts = [keys, 1 + (keys + 0.002).log() / 6, qualities[:, :3].sum(1), qualities[:, 3:5].sum(1)]
    facts += [2 * c / (1 + c.sum(1, True)) for c in (classes[..., 0], classes[..., 1:].sum(2))]
    facts += [value[:, None].expand(-1, 12) for value in ((loudness + 0.02).log() / 2, song)]
    presence = (1 - chords[:, -1]) * loudness / (loudness + 0.05)
    before = presence.cumsum(0) - presence
    weights = presence * torch.exp(-torch.where(FADES > 0, before, before - presence.sum()) / FADES)
    means = (weights @ torch.cat(facts, 1) / (weights.sum(1, True) + 1e-6)).view(-1, 12)
    return torch.cat([means, 4 * (means[FINAL_CHORD] * means[FINAL_CHORD].roll(-7))[None]]).T


class GlobalKeyNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = Dense(len(FADES) * FACTS + 1, 16, 1.4)
        self.mix = Circular(16, 0.3)
        self.last = Dense(16, 16, 0.1)

    def forward(self, summaries: Tensor) -> Tensor:
        hidden = self.first(summaries).relu()
        mixed = (hidden + self.mix(hidden)).relu()
        return (6 * summaries[..., LOG_KEYS] + self.last(mixed)[..., :2]).transpose(1, 2).flatten(1)
