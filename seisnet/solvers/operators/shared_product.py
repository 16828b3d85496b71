"""Multiplying all traces by one symmetric matrix, in whichever form takes the fewest operations."""

import torch
from torch import Tensor

_BLOCK = 64  # columns
_NEGLIGIBLE = 3e-5  # of the multiple of the identity
_LARGEST_DENSE = 4096
_LARGEST_UNFACTORED = 512  # below this, finding a low rank costs more than it saves


class SharedProduct:
    """out = offset + rows (keep I + vectors diag(gains) vectorsᵀ).

    The matrix has low rank beside the identity where the wavelet's band is narrow, and fades away
    from its diagonal where the wavelet is short. On the CPU, blocks that have faded are skipped.

    Attributes:
        operations: multiplications and additions for each trace.
    """

    def __init__(self, vectors: Tensor, gains: Tensor, keep: float) -> None:
        size, rank = vectors.shape
        self._keep, self._left = keep, vectors
        self._right = (gains[:, None] * vectors.T).contiguous()
        self._blocks: list[tuple[slice, slice, Tensor]] = []
        self.operations = 4 * size * rank
        if size > _LARGEST_DENSE and 2 * rank < size:
            return
        whole = vectors @ self._right
        whole.diagonal().add_(keep)
        blocks = [(slice(None), slice(None), whole)]
        if whole.device.type == "cpu":
            blocks = banded(whole, _NEGLIGIBLE * keep)
        if (operations := sum(2 * block.numel() for _, _, block in blocks)) < self.operations:
            self._blocks, self.operations = blocks, operations

    @classmethod
    def of_matrix(cls, matrix: Tensor, negligible: float) -> "SharedProduct":
        """From the whole matrix, which is taken to be I where it is within `negligible` of that."""
        if len(matrix) <= _LARGEST_UNFACTORED and matrix.device.type == "cpu":
            product = cls(matrix[:, :0], matrix[0, :0], 1.0)
            product._blocks = banded(matrix, _NEGLIGIBLE)
            product.operations = sum(2 * block.numel() for _, _, block in product._blocks)
            return product
        values, vectors = torch.linalg.eigh(matrix.cpu().double())
        kept = (values - 1).abs() > negligible
        return cls(vectors[:, kept].to(matrix), (values[kept] - 1).to(matrix), 1.0)

    def __call__(self, rows: Tensor, offset: Tensor, out: Tensor) -> None:
        if not self._blocks:
            torch.add(offset, rows, alpha=self._keep, out=out).addmm_(
                rows @ self._left, self._right
            )
            return
        out.copy_(offset)
        for inputs, outputs, block in self._blocks:
            out[:, outputs].addmm_(rows[:, inputs], block)


def banded(matrix: Tensor, floor: float) -> list[tuple[slice, slice, Tensor]]:
    """Strips of columns, each cut to the rows that pass `floor`: (rows, columns, entries)."""
    blocks = []
    for first in range(0, matrix.shape[1], _BLOCK):
        outputs = slice(first, first + _BLOCK)
        reached = (matrix[:, outputs].abs().amax(1) > floor).nonzero()
        inputs = slice(int(reached[0]), int(reached[-1]) + 1) if len(reached) else slice(0)
        blocks.append((inputs, outputs, matrix[inputs, outputs].contiguous()))
    return blocks
