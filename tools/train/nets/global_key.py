"""The network of src/model/global_key.c: one key for the whole recording."""

import math

import torch
from torch import Tensor, nn

from ..music.piece import MUSIC
from .harmony import FRAMES_PER_STEP, HarmonyLogits
from .layers import Circular, Dense

# Frames over which each window fades: from the start if positive, from the end if negative.
FADES = torch.tensor([[math.inf], [11], [64], [-5], [-16], [-64]])
FINAL_CHORD_WINDOW = 3
# What a frame says of each pitch class; the first three are pairs for major and minor.
KEY, LOG_KEY, TRIAD, BASS, TREBLE, LOUDNESS, SONG, FACTS = 0, 2, 4, 6, 7, 8, 9, 10
LEAST_PROBABILITY, LOG_KEY_SCALE = 0.002, 6
LEAST_LOUDNESS, HALF_PRESENT_LOUDNESS = 0.02, 0.05  # against the recording's mean
CHANNELS, FIFTH = 16, 7


def summarise(logits: HarmonyLogits, chroma: Tensor, loudness: Tensor) -> Tensor:
    """A batch of one recording to the network's inputs for each pitch class."""
    frames = len(loudness)
    chords = logits.chords[0, :frames].softmax(1)
    qualities = chords[:, :-1].unflatten(1, (-1, 12))
    keys, contents, song = (
        values.repeat_interleave(FRAMES_PER_STEP, 0)[:frames]
        for values in (
            logits.keys[0].softmax(1),
            logits.contents[0].softmax(1),
            logits.song[0].sigmoid(),
        )
    )
    loudness = loudness / loudness.mean()
    facts = [keys, 1 + (keys + LEAST_PROBABILITY).log() / LOG_KEY_SCALE]
    facts += [qualities[:, :3].sum(1), qualities[:, 3:5].sum(1)]
    facts += [2 * c / (1 + c.sum(1, True)) for c in chroma[:, 0, :frames].permute(2, 1, 0)]
    facts += [
        each[:, None].expand(-1, 12) for each in ((loudness + LEAST_LOUDNESS).log() / 2, song)
    ]
    presence = (
        (1 - chords[:, -1]) * contents[:, MUSIC] * loudness / (loudness + HALF_PRESENT_LOUDNESS)
    )
    before = presence.cumsum(0) - presence
    weights = presence * torch.exp(-torch.where(FADES > 0, before, before - presence.sum()) / FADES)
    means = (weights @ torch.cat(facts, 1) / (weights.sum(1, True) + 1e-6)).view(-1, 12)
    final = means[FINAL_CHORD_WINDOW * FACTS + TREBLE]
    return torch.cat([means, 4 * (final * final.roll(-FIFTH))[None]]).T


class GlobalKeyNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = Dense(len(FADES) * FACTS + 1, CHANNELS, 1.4)
        self.mix = Circular(CHANNELS, 0.3)
        self.last = Dense(CHANNELS, CHANNELS, 0.1)

    def forward(self, summaries: Tensor) -> Tensor:
        """Corrects the mean log probability of the local keys."""
        by_class = summaries.transpose(0, 1)
        hidden = self.first(by_class).relu()
        corrections = self.last((hidden + self.mix(hidden)).relu())[..., :2]
        logits = LOG_KEY_SCALE * by_class[..., LOG_KEY : LOG_KEY + 2] + corrections
        return logits.permute(1, 2, 0).flatten(1)
