"""The quadratic part of every objective, factored once for all traces."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch
from scipy.ndimage import maximum_filter
from torch import Tensor

from seisnet.kernels.banded_product import BandedMatrix
from seisnet.kernels.cosine import cosine_basis, cosine_transform
from seisnet.solvers.operators.shared_product import Product, SharedProduct, banded_inverse
from seisnet.solvers.problem import Block, Problem

# The background holds what lies below the frequency where G first reaches this share of its peak.
_LOW_CUT_RESPONSE = 0.1
# Neighbours fill in dead traces this near. Farther ones are held to the background, about as firmly
# as data hold a live trace, since total variation alone would flatten them.
_FILLED_REACH, _HOLD = 3, 1.0
_NEGLIGIBLE = 1e-6  # of the largest eigenvalue


@dataclass(frozen=True, eq=False)
class Factors:
    """The Hessian rootᵀ root + hold I of traces with the same channels alive.

    `traces` is None for the commonest pattern, which is applied everywhere and then overwritten.
    `root` stays on the CPU.
    """

    parameters: slice
    traces: Tensor | None
    root: Tensor
    hold: float
    device: torch.device

    @cached_property
    def eigenpairs(self) -> tuple[Tensor, Tensor]:
        """The eigenvectors (columns) and eigenvalues of rootᵀ root that are not negligible."""
        root, wide = self.root.double(), self.root.shape[0] < self.root.shape[1]
        values, vectors = torch.linalg.eigh(root @ root.T if wide else root.T @ root)
        kept = values > _NEGLIGIBLE * values[-1]
        values, vectors = values[kept], vectors[:, kept]
        vectors = root.T @ vectors / values.sqrt() if wide else vectors
        return vectors.float().to(self.device), values.float().to(self.device)

    def multiply(self, product: Product, volume: Tensor, offset: Tensor, out: Tensor) -> None:
        """Apply `product` to these traces and parameters of the volumes."""
        values, constant, target = (rows_of(each, self) for each in (volume, offset, out))
        if self.traces is None:
            product(values, constant, target)
        else:
            chosen = values[self.traces]
            product(chosen, constant[self.traces], moved := torch.empty_like(chosen))
            target[self.traces] = moved


class DataTerm:
    """The terms that every trace has in common.

    2 f(x) = ‖d - G x‖² + background_weight ‖L (x - x0)‖² + damping ‖x - x0‖².
    Only live traces count. x0 is the background, and L keeps what lies below the wavelet's band.
    """

    def __init__(
        self,
        problem: Problem,
        background_weight: float = 0.0,
        damping: float = 0.0,
        hold_gaps: bool = True,
    ) -> None:
        self.problem, self.background_weight, self.damping = problem, background_weight, damping
        self.pull = problem.back_projected(problem.residual(problem.background))
        self._held = np.zeros(problem.background.shape[:3], bool)
        for block in problem.blocks if hold_gaps else ():
            live = problem.live[:, :, block.channels].any(2, keepdims=True)
            self._held[:, :, block.parameters] = ~maximum_filter(live, 2 * _FILLED_REACH + 1)
        self.factors = [part for block in problem.blocks for part in self._factor(block)]

    @cached_property
    def low_pass(self) -> Tensor:
        """L, (modes, samples): the slowest cosines, tapered to zero at twice the low cut."""
        problem, count = self.problem, self.problem.background.shape[-1]
        matrix = problem.blocks[0].operator.matrix.cpu()[: problem.data.shape[-1], :count]
        response = cosine_transform(matrix.double(), (1,)).square_().sum(0).sqrt_()
        cut = max(int((response >= _LOW_CUT_RESPONSE * response.max()).int().argmax()), 1)
        modes = min(2 * cut, count)
        taper = torch.cos(torch.arange(modes) * torch.pi / (4 * cut)) ** 2
        return taper[:, None] * cosine_basis(count, modes)

    def value(self, model: Tensor) -> float:
        update, held = model - self.problem.background, torch.from_numpy(self._held).to(model)
        total = self.problem.residual(model).square_().sum()
        if self.background_weight:
            total += self.background_weight * (update @ self.low_pass.to(model).T).square().sum()
        total += ((self.damping + _HOLD * held) * update.square_().sum(-1)).sum()
        return float(total) / 2

    def curvature(self, update: Tensor) -> Tensor:
        """The Hessian of f times `update`."""
        out = torch.empty_like(update)
        for part in self.factors:
            where = (slice(None) if part.traces is None else part.traces,)
            rows, (vectors, values) = rows_of(update, part)[where], part.eigenpairs
            image = (rows @ vectors).mul_(values)
            rows_of(out, part)[where] = torch.addmm(rows, image, vectors.T, beta=part.hold)
        return out.add_(update, alpha=self.damping)

    def spectrum(self) -> Tensor:
        """(samples, parameters, parameters): a live trace's Hessian at each cosine frequency."""
        parameters, count = self.problem.background.shape[2:]
        blocks = self.pull.new_zeros(count, parameters, parameters)
        for part in self.factors:
            if part.traces is None:
                vectors, values = part.eigenpairs
                root = (vectors * values.sqrt()).unflatten(0, (-1, count))
                root = cosine_transform(root, (1,)).transpose(0, 1)
                blocks[:, part.parameters, part.parameters] = root @ root.transpose(1, 2)
        return blocks + self.damping * torch.eye(parameters, device=blocks.device)

    def _factor(self, block: Block) -> Iterator[Factors]:
        live, held = self.problem.live[:, :, block.channels], self._held[:, :, block.parameters]
        states = np.concatenate([live, held[:, :, :1]], axis=2).reshape(-1, live.shape[2] + 1)
        patterns, which, counts = np.unique(states, axis=0, return_inverse=True, return_counts=True)
        matrix = block.operator.matrix.cpu().unflatten(0, (block.operator.outputs, -1))
        tie = matrix.new_zeros(1, matrix.shape[2])  # so that dead traces too have a root
        if self.background_weight:
            tie = torch.block_diag(*[self.low_pass] * block.operator.parameters).float()
        for rank, index in enumerate(np.argsort(-counts * patterns[:, :-1].any(1), kind="stable")):
            seen = matrix[torch.from_numpy(patterns[index, :-1])].flatten(0, 1)
            root = torch.cat([seen, self.background_weight**0.5 * tie])
            extra = _HOLD * float(patterns[index, -1])
            members = torch.from_numpy(np.flatnonzero(which == index)).to(self.pull.device)
            traces = members if rank else None
            yield Factors(block.parameters, traces, root, extra, self.pull.device)


class DataProx:
    """v ↦ argmin f(x) + stiffness ‖x‖² / 2 - ⟨force, x⟩ + ‖x - v‖² / (2 step), without iterating.

    It is affine in v, with one matrix for all traces.
    """

    def __init__(self, term: DataTerm, step: float, stiffness: float = 0.0) -> None:
        self._term, self._step, self._stiffness = term, step, stiffness
        self.products: list[BandedMatrix | SharedProduct] = []
        for part in term.factors:
            diagonal = 1 + step * (stiffness + term.damping + part.hold)
            if part.device.type == "cpu" and (banded := banded_inverse(part.root, step, diagonal)):
                self.products.append(banded)
                continue
            vectors, values = part.eigenpairs
            gains = 1 / (diagonal + step * values) - 1 / diagonal
            self.products.append(SharedProduct(vectors, gains, 1 / diagonal))
        self.push(torch.zeros_like(term.pull))

    def push(self, force: Tensor) -> None:
        """Set the linear term."""
        start = self._offset = self._term.problem.background
        shifted = torch.empty_like(start)
        self(self._step * (self._term.pull + force - self._stiffness * start) - start, shifted)
        self._offset = shifted

    def __call__(self, point: Tensor, out: Tensor) -> None:
        for part, product in zip(self._term.factors, self.products, strict=True):
            part.multiply(product, point, self._offset, out)


def rows_of(volume: Tensor, part: Factors) -> Tensor:
    """A (traces, parameters x samples) view of the parameters that `part` acts on."""
    rows, columns, parameters, count = volume.shape
    first, stop = part.parameters.start, part.parameters.stop
    whole = volume.view(rows * columns, -1)
    return whole if stop - first == parameters else whole[:, first * count : stop * count]
