"""Writes the weights in the form that src/model/weights.h describes."""

from pathlib import Path

import torch
from torch import nn

UNITS = 4096


@torch.no_grad()
def export(net: nn.Module, path: Path) -> None:
    """Also rounds the network's own weights, so that it computes what the product does."""
    values = (nn.utils.parameters_to_vector(net.parameters()) * UNITS).round()
    if values.abs().max() >= 2**15:
        raise OverflowError(f"a weight of {path.stem} does not fit in 16 bits")
    nn.utils.vector_to_parameters(values / UNITS, net.parameters())
    path.write_bytes(values.numpy().astype("<i2").tobytes())
