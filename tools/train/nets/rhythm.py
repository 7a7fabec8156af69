"""The network of src/model/rhythm.c: where beats fall, and which of them begin a bar."""

from torch import Tensor, nn

from .harmony import chroma
from .layers import Dense, blocks, neighbours, normalised

ONSETS_PER_FRAME = 8


class RhythmNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.chroma = Dense(27, 16, 1.5)
        self.chroma_blocks = blocks(16, (2, 5), circular=True)
        self.changes = Dense(16, 32, 1.4)
        self.changes_in = Dense(32, 48)
        self.onsets = Dense(120, 32)
        self.fine_blocks = blocks(32, (1, 2), circular=False)
        self.down = Dense(64, 48)
        self.coarse_blocks = blocks(
            48, (1, 2, 4, 8, 16, 32, -128, 3, 6, 12, 24, 48), circular=False
        )
        self.up = Dense(48, 64, 0.5)
        self.last_block = blocks(32, (1,), circular=False)
        self.beats = Dense(32, 16, 0.3)

    def forward(self, pitch: Tensor, onsets: Tensor) -> Tensor:
        """For each onset frame, the logits of a beat and of that beat being a downbeat."""
        classes = self.chroma_blocks(self.chroma(neighbours(chroma(pitch), 1, 4)).relu())
        changes = self.changes_in(self.changes(normalised(classes)).relu().mean(2))
        fine = self.fine_blocks(self.onsets(neighbours(onsets - 1.5, 1)))
        coarse = self.down(fine.reshape(len(fine), -1, 64))
        coarse = self.coarse_blocks(coarse + changes.repeat_interleave(ONSETS_PER_FRAME // 2, 1))
        fine = self.last_block(fine + self.up(normalised(coarse)).view(fine.shape))
        return self.beats(normalised(fine))[..., :2]
