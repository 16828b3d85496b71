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


def cosine_transform_by_fft(volume: Tensor, axes: Sequence[int], inverse: bool) -> Tensor:
    """`cosine_transform_reference` by Makhoul's reordering and a real FFT, on any device."""
    for axis in axes:
        series, count = volume.movedim(axis, -1), volume.shape[axis]
        index = torch.arange(count, device=volume.device)
        order = torch.cat([index[::2], index[1::2].flip(0)])
        half, rest = count // 2 + 1, (count - 1) // 2
        angles = index[:half].to(volume.dtype) * (-math.pi / (2 * count))
        scale = torch.where(index[:half] == 0, 1.0, 2.0).to(angles).div_(count).sqrt_()
        twiddle = torch.polar(scale, angles)
        if inverse:
            mirrored = torch.nn.functional.pad(series.flip(-1)[..., : half - 1], (1, 0))
            spectrum = torch.complex(series[..., :half], -mirrored) / twiddle
            series = torch.fft.irfft(spectrum, count)[..., order.argsort()]
        else:
            spectrum = torch.fft.rfft(series[..., order]) * twiddle
            series = torch.cat([spectrum.real, -spectrum.imag[..., 1 : rest + 1].flip(-1)], -1)
        volume = series.movedim(-1, axis)
    return volume.contiguous()


def cosine_transform(volume: Tensor, axes: Sequence[int], inverse: bool = False) -> Tensor:
    """`cosine_transform_reference`, by SciPy on the CPU and by PyTorch's FFT elsewhere."""
    if volume.device.type != "cpu":
        return cosine_transform_by_fft(volume, axes, inverse)
    transform = fft.idctn if inverse else fft.dctn
    workers = torch.get_num_threads()
    return torch.from_numpy(transform(volume.numpy(), axes=axes, norm="ortho", workers=workers))
