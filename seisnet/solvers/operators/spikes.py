"""ADMM for sparse reflectivity, whose quadratic half is one matrix for all traces."""

import numpy as np
import torch
from torch import Tensor

from seisnet.kernels.banded_product import BandedMatrix
from seisnet.kernels.shrinkage import shrink
from seisnet.kernels.total_variation import difference
from seisnet.solvers.operators.data_term import DataTerm, Factors, rows_of
from seisnet.solvers.operators.linear import TIME
from seisnet.solvers.operators.shared_product import Product, product_by

_RELAXATION = 1.8
_BOUND_SCALE = 0.1  # of the model beside its reflectivity, which balances their convergence
_NEGLIGIBLE = 1e-5


class SpikeSplitting:
    """Minimises f(x) + weight ‖D x / 2‖₁, with x within `limits`, (2, parameters, 1), if given.

    It is Douglas and Rachford's form of ADMM on s = K x: the reflectivity, followed along time by
    the model itself if that is bounded. `model` is the latest s that is sparse and within bounds.
    """

    def __init__(
        self, term: DataTerm, weight: float, penalty: float, limits: Tensor | None = None
    ) -> None:
        self._term, self._limits = term, limits
        background = term.problem.background
        self._count = background.shape[TIME]
        self._state = self._split(background)
        self._offset, self._reflected = torch.empty_like(self._state), self._state.clone()
        self.model, self._fitted = self._state.clone(), torch.empty_like(self._state)
        self._products = [self._prepared(part, penalty) for part in term.factors]
        rules = background.new_tensor([weight / penalty, -np.inf, np.inf])[:, None, None]
        rules = rules.repeat(1, *self._state.shape[2:])
        if limits is not None:
            rules[0, :, self._count :], rules[1:, :, self._count :] = 0, _BOUND_SCALE * limits
        self._rules = rules.flatten(1)

    def step(self) -> None:
        for part, product in zip(self._term.factors, self._products, strict=True):
            part.multiply(product, self._reflected, self._offset, self._fitted)
        volumes = (self._state, self._fitted, self.model, self._reflected)
        state, fitted, model, reflected = (v.view(-1, self._rules.shape[1]) for v in volumes)
        shrink(state, fitted, model, reflected, self._rules, _RELAXATION)

    def integrated(self) -> Tensor:
        """The x whose reflectivity is `model`'s. Dead traces keep their background."""
        problem = self._term.problem
        steps = 2 * self.model[..., : self._count]
        model = torch.nn.functional.pad(steps[..., :-1], (1, 0)).cumsum_(TIME)
        level = problem.background
        if self._limits is not None:
            level = self.model[..., self._count :] / _BOUND_SCALE
        model += (level - model).mean(TIME, keepdim=True)
        dead = np.zeros((*model.shape[:TIME], 1), bool)
        for block in problem.blocks:
            live = problem.live[:, :, block.channels].any(2)
            dead[:, :, block.parameters] = ~np.expand_dims(live, (2, 3))
        model = torch.where(torch.from_numpy(dead).to(model.device), problem.background, model)
        return model if self._limits is None else model.clamp_(*self._limits)

    def _split(self, model: Tensor) -> Tensor:
        spikes = difference(model, TIME).mul_(0.5)
        return spikes if self._limits is None else torch.cat([spikes, _BOUND_SCALE * model], TIME)

    def _prepared(self, part: Factors, penalty: float) -> Product:
        """The map from v to the K x that minimises f(x) + penalty ‖K x - v‖² / 2.

        It is affine. This stores its constant, and returns the rest.
        """
        root = part.root.double()

        def split_rows(rows: Tensor) -> Tensor:
            return self._split(rows.reshape(len(rows), 1, -1, self._count)).view(len(rows), -1)

        # One name serves all these matrices, so that each makes room for the next.
        matrix = split_rows(torch.eye(root.shape[1], dtype=torch.float64))
        matrix = torch.addmm(matrix.to_sparse() @ matrix.T, root.T, root, beta=penalty)
        # Without a tie to the background nothing else fixes the level.
        matrix.diagonal().add_(self._term.damping + 1e-10 * penalty)
        matrix = split_rows(torch.cholesky_inverse(torch.linalg.cholesky(matrix)))
        where = slice(None) if part.traces is None else part.traces
        start, pull = rows_of(self._state, part)[where], rows_of(self._term.pull, part)[where]
        moved = BandedMatrix(matrix.to(pull))(pull, start)
        matrix = split_rows(matrix.T).mul_(penalty).to(self._state)
        product = product_by(matrix, _NEGLIGIBLE)
        product(-start, moved, offset := torch.empty_like(moved))
        rows_of(self._offset, part)[where] = offset
        return product
