"""The network of src/model/rhythm.c: where beats fall, and which of them begin a bar."""

from torch import Tensor, nn

from ..features import ONSET_VALUES, ONSETS_PER_FRAME
from .layers import Convolution, Dense, FadingMeans, normalised, over_time

CHROMA_TAPS, ONSET_TAPS = 9, 3
CHROMA_CHANNELS, CHANGES, FINE, COARSE, OUTPUTS = 16, 32, 32, 48, 16
USUAL_ONSET = 1.5


class RhythmNet(nn.Module):
    """Three rates: pitch frames, coarse steps of two onset frames, and fine onset frames."""

    def __init__(self) -> None:
        super().__init__()
        self.chroma = Dense(2 * CHROMA_TAPS, CHROMA_CHANNELS, 1.5)
        self.chroma_blocks = nn.Sequential(*(Convolution(CHROMA_CHANNELS, n, True) for n in (2, 5)))
        self.changes = Dense(CHROMA_CHANNELS, CHANGES, 1.4)
        self.changes_in = Dense(CHANGES, COARSE)
        self.onsets = Dense(ONSET_TAPS * ONSET_VALUES, FINE)
        self.fine_blocks = nn.Sequential(*(Convolution(FINE, n) for n in (1, 2)))
        self.down = Dense(2 * FINE, COARSE)
        self.coarse_blocks = nn.Sequential(
            *(Convolution(COARSE, n) for n in (1, 2, 4, 8, 16, 32)),
            FadingMeans(COARSE, 128),
            *(Convolution(COARSE, n) for n in (3, 6, 12, 24, 48)),
        )
        self.up = Dense(COARSE, 2 * FINE, 0.5)
        self.last_block = Convolution(FINE, 1)
        self.beats = Dense(FINE, OUTPUTS, 0.3)

    def forward(self, chroma: Tensor, onsets: Tensor) -> Tensor:
        """For each onset frame, the logits of a beat and of that beat being a downbeat."""
        classes = self.chroma_blocks(over_time(self.chroma, chroma, 1).relu())
        changes = self.changes_in(self.changes(normalised(classes)).relu().mean(0))
        fine = self.fine_blocks(over_time(self.onsets, onsets[None] - USUAL_ONSET, 1))
        coarse = self.down(fine.reshape(1, len(onsets), -1, 2 * FINE))
        coarse = self.coarse_blocks(coarse + changes.repeat_interleave(ONSETS_PER_FRAME // 2, 1))
        fine = self.last_block(fine + self.up(normalised(coarse)).view(fine.shape))
        return self.beats(normalised(fine))[0, ..., :2]
