"""Multiplying all traces by one symmetric matrix, in whichever form takes the fewest operations."""

from collections.abc import Callable

import torch
from torch import Tensor

from seisnet.kernels.banded_product import BandedMatrix

_NEGLIGIBLE = 3e-5  # of the multiple of the identity
_LARGEST_DENSE = 4096
_LARGEST_UNFACTORED = 512  # below this, finding a low rank costs more than it saves
_WELL_CONDITIONED = 50  # up to here, float32 finds an inverse to well within what is negligible

Product = Callable[[Tensor, Tensor, Tensor], object]
"""Takes (traces, size) `rows`, `offset` and `out`, and sets out = offset + rows times a matrix."""


class SharedProduct:
    """out = offset + rows (keep I + vectors diag(gains) vectorsᵀ).

    The matrix has low rank beside the identity where the wavelet's band is narrow, and fades away
    from its diagonal where the wavelet is short. On the CPU, what has faded is skipped.

    Attributes:
        operations: multiplications and additions for each trace.
    """

    def __init__(self, vectors: Tensor, gains: Tensor, keep: float) -> None:
        (size, rank), right = vectors.shape, gains[:, None] * vectors.T
        self._keep, self.operations = keep, 4 * size * rank
        if size <= _LARGEST_DENSE or 2 * rank >= size:
            whole = vectors @ right
            whole.diagonal().add_(keep)
            self._factors = [BandedMatrix(whole, _NEGLIGIBLE * keep)]
            if self._factors[0].operations < self.operations:
                self.operations = self._factors[0].operations
                return
        self._factors = [BandedMatrix(vectors), BandedMatrix(right)]

    def __call__(self, rows: Tensor, offset: Tensor, out: Tensor) -> None:
        """`out` must share memory with neither of the others."""
        if len(self._factors) == 1:
            self._factors[0](rows, offset, out)
        else:
            left, right = self._factors
            right(left(rows), offset, out).add_(rows, alpha=self._keep)


def banded_inverse(root: Tensor, step: float, diagonal: float) -> BandedMatrix | None:
    """(`diagonal` I + `step` rootᵀ root)⁻¹, if it is small and at least half of it has faded.

    Such a matrix is cheap to apply as it is, and needs no eigenvectors, which are slow to find.
    """
    if (size := root.shape[1]) > _LARGEST_UNFACTORED:
        return None
    for kind in (torch.float32, torch.float64):
        # The constant keeps the inverse from fading into denormal numbers, which are slow.
        matrix = torch.full((size, size), 1e-12 * diagonal, dtype=kind).fill_diagonal_(diagonal)
        matrix.addmm_(root.T.to(kind), root.to(kind), alpha=step)
        if matrix.abs().sum(0).max() < _WELL_CONDITIONED * diagonal:
            break
    factor, failed = torch.linalg.cholesky_ex(matrix)
    if failed:
        return None
    banded = BandedMatrix(torch.cholesky_inverse(factor).float(), _NEGLIGIBLE / diagonal)
    return banded if banded.operations <= size**2 else None


def product_by(matrix: Tensor, negligible: float) -> Product:
    """From a whole symmetric matrix, which is taken to be I where within `negligible` of that."""
    if len(matrix) <= _LARGEST_UNFACTORED and matrix.device.type == "cpu":
        return BandedMatrix(matrix, _NEGLIGIBLE)
    values, vectors = torch.linalg.eigh(matrix.cpu().double())
    kept = (values - 1).abs() > negligible
    return SharedProduct(vectors[:, kept].to(matrix), (values[kept] - 1).to(matrix), 1.0)
