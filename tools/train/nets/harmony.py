"""The network of src/model/harmony.c: chords, local keys, and whether it is music at all."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from .layers import Dense, blocks, normalised

PARTIALS = (-19, -12, -2, -1, 0, 1, 2, 12, 19, 24, 28)  # semitones from a pitch to those it reads
PITCHES, FRAMES_PER_STEP = 72, 4
_BINS = torch.arange(252)
SURROUNDINGS = ((_BINS[:, None] - _BINS).abs() <= 9) / 19


def registers() -> Tensor:
    """Row 3 * pitch class + register weighs the pitches of that class in bass, middle or treble."""
    pitch = torch.arange(PITCHES)
    weights = (1 - (pitch - torch.tensor([[12], [34], [56]])).abs() / 22).clamp(min=0)
    return ((pitch % 12 == torch.arange(12)[:, None])[:, None] * weights).flatten(0, 1)


REGISTERS = registers()


def peaks(pitch: Tensor) -> Tensor:
    return (pitch - pitch @ SURROUNDINGS).relu()


def chroma(pitch: Tensor) -> Tensor:
    """Batch, frame, pitch class, register."""
    return (peaks(pitch)[..., 1 : 3 * PITCHES : 3] @ REGISTERS.T).unflatten(-1, (12, 3))


class Heard(NamedTuple):
    """Logits. Chords are for each frame, the rest for each step of four frames."""

    chords: Tensor
    keys: Tensor
    contents: Tensor
    song: Tensor  # a song, and not classical music


class HarmonyNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.notes = Dense(4 * (len(PARTIALS) + 2), 16, 2)
        self.classes = Dense(48, 32)
        self.frame_blocks = blocks(32, (1, 3), circular=True)
        self.chords = Dense(32, 16, 0.3)
        self.step_blocks = blocks(32, (1, 2, 4, -6, -16, -60, 1), circular=True)
        self.keys = Dense(32, 16, 0.3)

    def fold_notes(self, pitch: Tensor) -> Tensor:
        """Works with time as the last axis, where slices of pitch are contiguous."""
        batch, frames, _ = pitch.shape
        values = torch.cat([peaks(pitch).unflatten(2, (-1, 3)), 0.3 * pitch[..., 1::3, None]], 3)
        padded = functional.pad(values.permute(3, 2, 0, 1), (1, 1, 0, 0, 19, 16))
        taps = [padded[:, 19 + step :, :, 1:-1][:, :PITCHES] for step in PARTIALS]
        taps += [padded[:, 19 : 19 + PITCHES, :, at : at + frames] for at in (0, 2)]
        notes = torch.addmm(
            self.notes.bias[:, None], self.notes.weight.T, torch.cat(taps).flatten(1)
        )
        folded = REGISTERS @ notes.relu_().view(16, PITCHES, -1)
        return folded.permute(2, 1, 0).reshape(batch, frames, 12, 48)

    def forward(self, pitch: Tensor) -> Heard:
        """The number of frames is a multiple of FRAMES_PER_STEP."""
        frames = self.frame_blocks(self.classes(self.fold_notes(pitch)))
        chords = self.chords(normalised(frames)).transpose(2, 3)
        steps = self.step_blocks(frames.unflatten(1, (-1, FRAMES_PER_STEP)).mean(2))
        keys = self.keys(normalised(steps)).transpose(2, 3)
        return Heard(
            torch.cat([chords[:, :, :7].flatten(2), chords[:, :, 7:8].mean(3)], 2),
            keys[:, :, :2].flatten(2),
            keys[:, :, 2:6].mean(3),
            keys[:, :, 6].mean(2),
        )
