"""Total variation along and across the local dip."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import torch
from torch import Tensor

from seisnet.core import Progress, Result, Survey
from seisnet.core.time_axis import interpolate
from seisnet.kernels.layered_variation import layer_gradient, layered_sweep
from seisnet.kernels.total_variation import gradient_axes, magnitude
from seisnet.physics.noise import dominant_period
from seisnet.solvers.base import trust_of
from seisnet.solvers.memory import volume_bytes
from seisnet.solvers.operators.data_term import DataProx, DataTerm
from seisnet.solvers.operators.iteration import STEP_MARGIN, Monitor
from seisnet.solvers.problem import Problem, fill_grid, invertible
from seisnet.solvers.structural.dips import DipMeter, dips_of_layers, links_of, smoothed_sideways
from seisnet.solvers.tv import BlockyInversion

_SEISMIC_DIP_STEPS = 2
# No background from wells or velocities knows detail narrower than about a Fresnel zone.
_BACKGROUND_METRES, _BACKGROUND_TRACES, _USUAL_SPACING = 250.0, (4, 40), 25.0
_LINK_BOUND = 4.6  # of a difference's squared norm; it passes 4 where layers thin


@dataclass(frozen=True, kw_only=True)
class StructuralInversion(BlockyInversion):
    """Total variation that follows the layers, and eases at faults and strong boundaries.

    It takes the settings of `TotalVariation`, except `algorithm` and `isotropic=False`. The first
    half of the rounds compare traces at constant time, which settles the low frequencies of
    dipping beds sooner. The rest compare them along dips that each measures on the last result.

    Attributes:
        lateral_weight: of differences along the layers, against those along time.
        edge_scale: the gradient of ln(Z), for one sample, at which the next round's weight halves.
        background_reach: the Gaussian width, in traces, of the mean of m - m0 that
            `background_weight` holds; 0 holds each trace.
        use_structure: start the dips from `survey.geological_time`, not from flat layers.
        rounds: updates of the weights and dips.
        iterations: the most steps in each round.

    Example:
        >>> result = seisnet.invert(seisnet.load_case("faulted"), StructuralInversion(rounds=6))
    """

    edge_scale: float | None = None
    background_reach: float | None = None
    use_structure: bool | None = None
    rounds: int = 4
    iterations: int = 40

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_numbers("edge_scale", above=0)
        self._check_numbers("background_reach")
        self._check_counts("rounds")
        self._check_choice("isotropic", (True,))
        self._check_choice("use_structure", (True, False, None))

    @property
    def halo(self) -> int:
        """Traces to add on each side of a tile so that tiles join without a seam."""
        return super().halo + 8 + round(self.background_reach or 0)

    def bytes_per_trace(self, survey: Survey) -> int:
        """An upper estimate of the working memory of `solve`, for each cell of the grid."""
        return volume_bytes(survey, 46, 8)

    def weighted(self, survey: Survey, noise: float, contrast: float) -> Self:
        """These settings with their weights chosen; see `Inversion.weighted`."""
        solver = self.filled(
            tv_weight=0.65 * trust_of(survey) * noise**2 / contrast,
            lateral_weight=3 / survey.upsample,
            edge_scale=1.3 * contrast / survey.upsample,
            # From the seismic alone, the structure adds little to the dips measured here.
            use_structure=bool(survey.wells or survey.horizons),
        )
        if self.background_reach is None:
            reach = np.clip(_BACKGROUND_METRES / _trace_spacing(survey), *_BACKGROUND_TRACES)
            solver = solver.filled(background_reach=float(reach))
        return BlockyInversion.weighted(solver, survey, noise, contrast)

    def run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result:
        """Invert in rounds; see `Solver.run`."""
        assert self.step
        problem = self.problem(survey, device)
        term, start = self._data_term(problem), problem.background
        period = dominant_period(
            invertible(survey).wavelets[0].resampled(survey.output_axis.interval)
        )
        meter, dips = DipMeter(start, period), self._starting_dips(survey, problem, period)
        prox = DataProx(term, self.step)
        iteration = _LayeredPrimalDual(start, prox, self, links_of(torch.zeros_like(dips)))
        for _ in range(_SEISMIC_DIP_STEPS):
            dips = meter.refined(dips, term.pull)
        monitor = Monitor(self.rounds * self.iterations, self.tolerance, progress)
        for done in range(self.rounds):
            model = iteration.model
            if done >= self.rounds // 2:
                if done:
                    dips = meter.refined(dips, term.curvature(model - start))
                iteration.follow(links_of(dips))
            if done:
                iteration.ease()
                prox.push(self._release(term, model))
            monitor.run(iteration, self.iterations, origin=start)
        return self.result(survey, problem, iteration.model, monitor)

    def _starting_dips(self, survey: Survey, problem: Problem, period: float) -> Tensor:
        like = problem.background[:, :, :1]
        if not self.use_structure or survey.geological_time is None:
            return like.new_zeros(len(gradient_axes(like)) - 1, *like.shape)
        ages = interpolate(survey.geological_time[:], survey.axis, survey.output_axis)
        gridded = torch.from_numpy(fill_grid(ages, survey.geometry))
        return dips_of_layers(gridded.to(like)[:, :, None], period / 2)

    def _release(self, term: DataTerm, model: Tensor) -> Tensor:
        """The force that cancels the background's hold on detail narrower than its reach."""
        low_pass = term.low_pass.to(model)
        held = (model - term.problem.background) @ low_pass.T
        narrow = held - smoothed_sideways(held, self.background_reach or 0.0)
        return narrow.mul_(term.background_weight) @ low_pass


class _LayeredPrimalDual:
    """`PrimalDual` with differences along `links`, and a weight for each sample."""

    def __init__(
        self, start: Tensor, prox: DataProx, settings: StructuralInversion, links: Tensor
    ) -> None:
        lateral, step = settings.lateral_weight, settings.step
        assert lateral is not None and step and settings.tv_weight and settings.edge_scale
        self.model, self._relaxed, self._prox = start.clone(), start.clone(), prox
        self._dual = start.new_zeros(1 + len(links), *start.shape)
        self._point, self._links = torch.empty_like(start), links
        self._weight, self._edge_scale = settings.tv_weight, settings.edge_scale
        self._weights = torch.full_like(start, self._weight)
        bound = 4 + _LINK_BOUND * lateral**2 * len(links)
        self._numbers = (lateral, step, STEP_MARGIN / (step * bound), settings.relaxation)

    def follow(self, links: Tensor) -> None:
        self._links = links
        self._dual[1:].masked_fill_(links < 0, 0)

    def ease(self) -> None:
        """Lower the weight where the model jumps, so that boundaries and faults keep their size."""
        jumps = magnitude(layer_gradient(self.model, self._links, self._numbers[0]), True)
        self._weights = jumps.div_(self._edge_scale).add_(1).reciprocal_().mul_(self._weight)

    def step(self) -> None:
        volumes = (self._relaxed, self.model, self._dual, self._point)
        layered_sweep(*volumes, self._weights, self._links, self._numbers)
        self._prox(self._point, self.model)


def _trace_spacing(survey: Survey) -> float:
    """The median distance in metres between neighbouring traces, or a usual one."""
    geometry, traces = survey.geometry, survey.sample_traces(64)
    if geometry.x is None or geometry.y is None:
        return _USUAL_SPACING
    beside = geometry.neighbours(traces, np.array([[0, 1], [1, 0]]))
    first, second = np.broadcast_to(traces[:, None], beside.shape)[beside >= 0], beside[beside >= 0]
    gaps = np.hypot(geometry.x[first] - geometry.x[second], geometry.y[first] - geometry.y[second])
    return float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else _USUAL_SPACING
