"""The layers of src/model/layers.c. Tensors are batch, time, (pitch class,) channel."""

import torch
from torch import Tensor, nn
from torch.nn import functional

DROPOUT = 0.1


class Dense(nn.Module):
    def __init__(self, inputs: int, outputs: int, gain: float = 1) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.randn(inputs, outputs) * gain / inputs**0.5)
        self.bias = nn.Parameter(torch.zeros(outputs))

    def forward(self, x: Tensor) -> Tensor:
        return functional.linear(x, self.weight.T, self.bias)


class Circular(Dense):
    """Each pitch class reads all twelve, counted upward from itself."""

    def __init__(self, channels: int, gain: float = 1) -> None:
        super().__init__(12 * channels, channels, gain)

    def forward(self, x: Tensor) -> Tensor:
        channels = x.shape[-1]
        whole = torch.cat([self.weight.roll(step * channels, 0) for step in range(12)], 1)
        return functional.linear(x.flatten(-2), whole.T, self.bias.repeat(12)).view(x.shape)


def normalised(x: Tensor) -> Tensor:
    """Each step scaled to a mean square of one."""
    flat = x.flatten(2)
    power = torch.linalg.vector_norm(flat, dim=2, keepdim=True) ** 2 / flat.shape[2]
    return (flat * torch.rsqrt(power + 1e-3)).view(x.shape)


def neighbours(x: Tensor, distance: int, each_side: int = 1) -> Tensor:
    """Steps before and after, side by side as channels; zeros beyond the ends."""
    reach, steps = distance * each_side, x.shape[1]
    padded = functional.pad(x, (0, 0) * (x.dim() - 2) + (reach, reach))
    return torch.cat([padded[:, n : n + steps] for n in range(0, 2 * reach + 1, distance)], -1)


def averages(x: Tensor, span: int) -> Tensor:
    """The fading mean of the past, the step itself and that of the future, as channels."""
    index = torch.arange(x.shape[1])
    past = ((1 - 1 / span) ** (index[:, None] - index).abs()).tril()
    past = past / past.sum(1, keepdim=True)
    before, after = ((w @ x.flatten(2)).view(x.shape) for w in (past, past.flip(0, 1)))
    return torch.cat([before, x, after], -1)


class Block(nn.Module):
    """A residual step that looks `reach` steps each way, or if negative at means over -reach."""

    def __init__(self, channels: int, reach: int, circular: bool) -> None:
        super().__init__()
        self.reach = reach
        self.over_time = Dense(3 * channels, channels, 1.4)
        self.mix = Circular(channels, 0.3) if circular else Dense(channels, channels, 0.3)

    def forward(self, x: Tensor) -> Tensor:
        even = normalised(x)
        context = neighbours(even, self.reach) if self.reach > 0 else averages(even, -self.reach)
        hidden = self.over_time(context).relu()
        if self.training:
            kept = torch.rand(len(x), *[1] * (x.dim() - 2), x.shape[-1]) > DROPOUT
            hidden = hidden * (kept / (1 - DROPOUT))
        return x + self.mix(hidden)


def blocks(channels: int, reaches: tuple[int, ...], circular: bool) -> nn.Sequential:
    return nn.Sequential(*(Block(channels, reach, circular) for reach in reaches))
