"""Five ways to split (n, traces, samples) patches into sub-bands, each (n, rows, columns)."""

import math
from collections.abc import Callable
from functools import lru_cache

import pywt
import torch
from curvelets.torch import UDCT
from torch import Tensor
from torch.nn.functional import conv2d, pad

SCALES = 4  # the low-pass band included
_WEDGES = 3  # for each of the two directions, at the coarsest scale
_GABOR_ORIENTATIONS = 6

# A frequency window as its non-zero values, where they lie, and where they fold to when decimated.
_Window = tuple[Tensor, Tensor, Tensor, tuple[int, int]]


def curvelet_bands(patches: Tensor) -> list[Tensor]:
    """The uniform discrete curvelet transform; `curvelets` gives the windows but takes no batch."""
    return _filtered(patches, _curvelet_windows(*patches.shape[1:]))


def gabor_bands(patches: Tensor) -> list[Tensor]:
    """Complex Gabor filters an octave apart, each decimated to its bandwidth."""
    return _filtered(patches, _gabor_windows(*patches.shape[1:]))


def wavelet_bands(patches: Tensor) -> list[Tensor]:
    """The periodic Daubechies-2 wavelet transform."""
    coarse, bands = patches.cpu().numpy(), []
    for _ in range(SCALES - 1):
        coarse, details = pywt.dwt2(coarse, "db2", "periodization")
        bands += details
    return [torch.from_numpy(band).to(patches) for band in (coarse, *bands)]


def pyramid_bands(patches: Tensor) -> list[Tensor]:
    """The levels of a Gaussian pyramid, with the five-point binomial kernel."""
    taps = patches.new_tensor([1, 4, 6, 4, 1]) / 16
    levels = [patches]
    for _ in range(SCALES - 1):
        padded = pad(levels[-1][:, None], (2, 2, 2, 2), "replicate")
        levels.append(conv2d(padded, torch.outer(taps, taps)[None, None], stride=2)[:, 0])
    return levels


def amplitude_bands(patches: Tensor) -> list[Tensor]:
    """The patch itself."""
    return [patches]


TRANSFORMS: dict[str, Callable[[Tensor], list[Tensor]]] = {
    "curvelet": curvelet_bands,
    "gabor": gabor_bands,
    "wavelet": wavelet_bands,
    "pyramid": pyramid_bands,
    "amplitude": amplitude_bands,
}


def _filtered(patches: Tensor, windows: list[_Window]) -> list[Tensor]:
    """Filter and decimate at once, by folding each windowed spectrum onto the smaller grid."""
    spectra, bands = torch.fft.fft2(patches).flatten(1).T.contiguous(), []
    for values, cells, folded, shape in windows:
        weighted = spectra[cells.to(spectra.device)] * values.to(patches)[:, None]
        spectrum = spectra.new_zeros(math.prod(shape), len(patches))
        spectrum.index_add_(0, folded.to(spectra.device), weighted)
        bands.append(torch.fft.ifft2(spectrum.T.reshape(-1, *shape)))
    return bands


def _sparse(window: Tensor, decimation: list[int]) -> _Window:
    rows, columns = window.shape[0] // decimation[0], window.shape[1] // decimation[1]
    row, column = window.nonzero().T
    folded = row % rows * columns + column % columns
    return window[row, column], row * window.shape[1] + column, folded, (rows, columns)


@lru_cache(maxsize=8)
def _curvelet_windows(*shape: int) -> list[_Window]:
    transform, windows = UDCT(shape, num_scales=SCALES, wedges_per_direction=_WEDGES), []
    for scale, directions in enumerate(transform.windows):
        for wedges, steps in zip(directions, transform.decimation_ratios[scale], strict=False):
            decimation = [int(step) for step in steps]
            gain = math.sqrt((2 if scale else 1) / math.prod(decimation))
            windows += [_sparse(gain * wedge.to_dense(), decimation) for wedge in wedges]
    return windows


@lru_cache(maxsize=8)
def _gabor_windows(*shape: int) -> list[_Window]:
    across, down = torch.meshgrid(*(torch.fft.fftfreq(size) for size in shape), indexing="ij")
    windows = []
    for scale in range(SCALES - 1):
        centre, step = 0.25 / 2**scale, 2 ** (scale + 1)
        for turn in range(_GABOR_ORIENTATIONS):
            angle = math.pi * turn / _GABOR_ORIENTATIONS
            offset = torch.hypot(across - centre * math.sin(angle), down - centre * math.cos(angle))
            window = torch.exp(-0.5 * (offset / (0.28 * centre)) ** 2)
            windows.append(_sparse(window * (window > 1e-3) / step, [step, step]))
    return windows
