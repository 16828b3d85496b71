"""The orthonormal cosine transform, which diagonalises differences with reflecting ends."""

import math
from collections.abc import Sequence

import torch
from scipy import fft
from torch import Tensor


def cosine_basis(count: int, modes: int, device: torch.device | None = None) -> Tensor:
    """(modes, count) float64 matrix; row k makes k half-cycles."""
    index = torch.arange(count, dtype=torch.float64, device=device)
    basis = torch.cos(math.pi / count * index[:modes, None] * (index + 0.5))
    return basis / basis.norm(dim=1, keepdim=True)


def cosine_transform_reference(volume: Tensor, axes: Sequence[int], inverse: bool) -> Tensor:
    """The type-II transform along `axes`, or its inverse, as matrix products."""
    for axis in axes:
        basis = cosine_basis(volume.shape[axis], volume.shape[axis], volume.device).to(volume.dtype)
        volume = (volume.movedim(axis, -1) @ (basis if inverse else basis.T)).movedim(-1, axis)
    return volume.contiguous()


def cosine_transform(volume: Tensor, axes: Sequence[int], inverse: bool = False) -> Tensor:
    """`cosine_transform_reference`, by FFT on the CPU."""
    if volume.device.type != "cpu":
        return cosine_transform_reference(volume, axes, inverse)
    transform = fft.idctn if inverse else fft.dctn
    workers = torch.get_num_threads()
    return torch.from_numpy(transform(volume.numpy(), axes=axes, norm="ortho", workers=workers))
