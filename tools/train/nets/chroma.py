"""What src/features/chroma.c makes of the pitch spectrogram, for augmented frames."""

import torch
from torch import Tensor
from torch.nn import functional

NOTES, BINS_PER_NOTE = 84, 3
PEAK_REACH, WHITENING_REACH = 9, 6  # bins
QUIETEST_SPREAD = 0.05  # of magnitudes, against a level of 4
PARTIALS, PARTIAL_DECAY, PARTIAL_WIDTH = 12, 0.7, 1.35
FIT_STEPS, FIT_RATE = 6, 0.4
BASS_NOTES, BELOW_LOWEST_NOTE = 37, 3  # the windows begin at A0
GAIN = 0.7


def note_spectra() -> Tensor:
    """Note, bin. Each has a length of one."""
    partials = torch.arange(1, PARTIALS + 1)
    centres = BINS_PER_NOTE * (torch.arange(NOTES)[:, None] + 12 * partials.log2()) + 1
    offsets = (torch.arange(NOTES * BINS_PER_NOTE) - centres[..., None]) / PARTIAL_WIDTH
    bumps = (offsets.clamp(-1, 1) * torch.pi / 2).cos() ** 2
    return functional.normalize((bumps * PARTIAL_DECAY ** partials[:, None]).sum(1))


def folding() -> Tensor:
    """Note, then pitch class and register: Hann windows over the bass and over all."""
    notes = torch.arange(NOTES)
    places = (notes[:, None] + BELOW_LOWEST_NOTE + 0.5) / torch.tensor([BASS_NOTES, NOTES])
    windows = (places.clamp(max=1) * torch.pi).sin() ** 2
    return GAIN * (functional.one_hot(notes % 12)[..., None] * windows[:, None]).flatten(1)


SPECTRA, FOLDING = note_spectra(), folding()
FIT_STEP = torch.eye(NOTES) - FIT_RATE * SPECTRA @ SPECTRA.T


def local_mean(bins: Tensor, reach: int) -> Tensor:
    sums, span = functional.pad(bins, (reach + 1, reach)).cumsum(-1), 2 * reach + 1
    return (sums[..., span:] - sums[..., :-span]).div_(span)


def peaks(pitch: Tensor) -> Tensor:
    return (pitch - local_mean(pitch, PEAK_REACH)).relu_()


def chroma(magnitudes: Tensor) -> Tensor:
    """Pitch class, batch, frame, bass and treble; after Mauch and Dixon's NNLS chroma."""
    excess = magnitudes - local_mean(magnitudes, WHITENING_REACH)
    spread = local_mean(excess.square(), WHITENING_REACH).clamp_(min=0).add_(QUIETEST_SPREAD**2)
    matches = (excess.relu_() * spread.rsqrt_()) @ (FIT_RATE * SPECTRA.T)
    notes = matches
    for _ in range(FIT_STEPS):
        notes = (notes @ FIT_STEP).add_(matches).relu_()
    return (notes @ FOLDING).unflatten(2, (12, 2)).permute(2, 0, 1, 3).contiguous()
