"""Bayesian linearised inversion (Buland and Omre 2003), conditioned on the wells."""

from dataclasses import dataclass, replace
from functools import cache, partial
from numbers import Integral
from typing import Self

import numpy as np
import torch

from seisnet.core import Array, Geometry, InputError, Note, Progress, Result, Survey
from seisnet.solvers.base import Inversion
from seisnet.solvers.bayesian import evidence
from seisnet.solvers.bayesian.coupling import LONGEST, Coupling, coupling_halo, coupling_length
from seisnet.solvers.bayesian.covariance import Stationary
from seisnet.solvers.bayesian.error_scale import ErrorScale
from seisnet.solvers.bayesian.extrapolation import Extrapolation
from seisnet.solvers.bayesian.field import Field
from seisnet.solvers.bayesian.posterior import Batch, Posterior, modelled, scaled
from seisnet.solvers.memory import MatrixSizes, volume_bytes
from seisnet.solvers.problem import MAX_MATRIX_ENTRIES, elastic_basis, has_vintages, invertible
from seisnet.wells.structure.weights import row_spacing

_BLOCK_SAMPLES = 2**18
_STACKS_ALIKE = 0.9  # the assumed correlation between elastic impedances


@dataclass(frozen=True, kw_only=True)
class BayesianInversion(Inversion):
    """The Gaussian posterior of the target's logarithm, given the seismic and the wells.

    The volumes are each curve X, which is the exponential of the posterior mean; `X_std`, which is
    X times the deviation of ln X; and `realisation_K`, or `realisation_K_X` for several curves.

    Attributes:
        realisations: how many draws to make.
        seed: of the draws. Draw K is the same however many there are.
        prior_std: of the first curve's logarithm about the background; the others scale with it.
        correlation_time: ms. If given, the prior falls off exponentially over this time, in place
            of the logs' own autocovariance.
        reach: traces over which the correlation along a layer falls by a factor of e.
        noise_from_ties: the noise has the spectrum of the ties' residuals; else it is white, at
            `noise`.
        lateral_smoothing: traces over which the seismic's noise is averaged out along the layers;
            0 inverts each trace alone.
        std_from_wells: in each layer, the deviations are scaled to the errors at left-out wells,
            and grow where the wells are no guide.
        condition_on_wells: the estimate and the draws equal the logs at the wells.

    Example:
        >>> solver = BayesianInversion(realisations=1)
        >>> result = seisnet.invert(seisnet.load_case("synthetic"), solver)
        >>> list(result.volumes)
        ['impedance', 'impedance_std', 'realisation_1']
    """

    realisations: int = 0
    seed: int = 0
    prior_std: float | None = None
    correlation_time: float | None = None
    reach: float | None = None
    noise_from_ties: bool | None = None
    lateral_smoothing: float | None = None
    std_from_wells: bool | None = None
    condition_on_wells: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_numbers("prior_std", "correlation_time", "reach", above=0)
        self._check_choice("condition_on_wells", (True, False))
        self._check_between("lateral_smoothing", 0, 8 * LONGEST)
        for key in ("noise_from_ties", "std_from_wells"):
            if getattr(self, key) is not None:
                self._check_choice(key, (True, False))
        for key in ("realisations", "seed"):
            if not isinstance(value := getattr(self, key), Integral) or value < 0:
                raise InputError(f"solver.{key}={value}: give a whole number, zero or more.")

    @property
    def halo(self) -> int:
        """The neighbours whose seismic is averaged with a trace's own."""
        return coupling_halo(LONGEST if self.lateral_smoothing is None else self.lateral_smoothing)

    def bytes_per_trace(self, survey: Survey) -> int:
        """An upper estimate of the working memory of `solve`, for each cell of the grid."""
        return volume_bytes(survey, 32 + 2 * self.realisations)

    def fixed_bytes(self, survey: Survey) -> int:
        """An upper estimate of the memory for the posterior's matrices, which couple all stacks."""
        data, unknowns, _ = MatrixSizes.of(survey, coupled=True)
        return 4 * data * (4 * data + 16 * unknowns)

    def calibrated(self, survey: Survey) -> Self:
        """These settings with every choice made, and holding what tiles need of the wells."""
        if (known := self._field) and known.serves(survey):
            return self
        stack = _checked(survey)
        solver, aspect = super().calibrated(survey), row_spacing(survey.geometry)
        assert solver.noise is not None and solver.contrast is not None
        seismic_reach = cache(partial(evidence.seismic_reach, stack, aspect))
        length = self.lateral_smoothing or 0.0
        if (self.lateral_smoothing, self.noise) == (
            None,
            None,
        ) and stack.geological_time is not None:
            length = coupling_length(stack, solver.noise, solver.contrast, seismic_reach())
        coupling = Coupling.of(stack, length, aspect, solver.noise)
        wells = evidence.WellData.of(stack, coupling)
        logged = wells.logged if wells else 0
        solver = solver.filled(
            lateral_smoothing=length,
            noise_from_ties=wells is not None and self.noise is None,
            std_from_wells=logged > 0 and self.prior_std is None,
        )
        assert solver.noise is not None
        operator, prior = solver._operator(stack), solver._prior(stack, wells)
        noise = evidence.white_noise(stack, solver.noise)
        if wells and solver.noise_from_ties:
            noise = evidence.tie_noise(stack, wells, operator, solver.noise)
        posterior, scale = Posterior(operator, prior, noise), None
        if wells and logged > 1 and solver.std_from_wells:
            scale = ErrorScale.of(wells, posterior, stack.output_axis.interval, aspect)
        beyond = Extrapolation.of(stack, wells) if wells and solver.std_from_wells else None
        held = wells if self.condition_on_wells else None
        found = Field(survey, posterior, held, coupling, scale, beyond, self.seed)
        if self.reach is not None:
            found = replace(found, reach=self.reach)
        elif held or self.realisations:
            found = found.within(seismic_reach())
        solver = solver.filled(prior_std=float(prior.deviations[0]), reach=found.reach)
        # Not a field, so that it stays out of the settings that a run records.
        object.__setattr__(
            solver, "_known", replace(found, note=solver._note(logged, bool(beyond)))
        )
        return solver

    def run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result:
        """The estimate, its deviation and the draws of every trace; see `Solver.run`."""
        stack, field, curves = invertible(survey), self._field, survey.target.curves
        assert field is not None
        count, axis = survey.geometry.count, survey.output_axis
        step = max(_BLOCK_SAMPLES // (axis.count * len(curves)), 32)
        blocks = [np.arange(first, min(first + step, count)) for first in range(0, count, step)]
        layered = bool(field.wells or field.scale or field.extrapolation or self.realisations)
        # Each is read more than once, and may be costly to compute.
        stack = replace(stack, seismic=stack.seismic[:])
        if stack.geological_time is not None and (layered or self.halo):
            ages = np.concatenate([stack.geological_time[traces] for traces in blocks])
            stack = replace(stack, geological_time=ages)
        seismic = field.coupling.seismic(stack, np.arange(count))
        shape, power = (len(curves), count, axis.count), np.zeros(2)
        estimate, deviation = np.empty(shape, "f4"), np.empty(shape, "f4")
        means, total = estimate.swapaxes(0, 1), (1 + self.realisations) * count
        for traces in blocks:
            batch = Batch.of(stack, traces, layered, seismic[traces])
            mean, variance = field.moments(batch, device)
            means[traces], deviation[:, traces] = mean, np.sqrt(variance).swapaxes(0, 1)
            data = scaled(stack, stack.seismic[traces])
            fit = modelled(field.posterior.operator, mean, device).reshape(data.shape)
            power += [np.square(x[data.any(-1)], dtype="f8").sum() for x in (data - fit, data)]
            if progress:
                progress(int(traces[-1]) + 1, total, {})
        draws = {}
        for number in range(1, self.realisations + 1):
            draw, drawn = field.sampler(number), np.empty(shape, "f4")
            for traces in blocks:
                batch = Batch.of(stack, traces, True, seismic[traces])
                drawn[:, traces] = draw(batch, means[traces], device).swapaxes(0, 1)
                if progress:
                    progress(number * count + int(traces[-1]) + 1, total, {})
            for curve, one in zip(curves, _exp_in_place(drawn), strict=True):
                draws[f"realisation_{number}" + f"_{curve}" * (len(curves) > 1)] = one
        deviation *= _exp_in_place(estimate)
        volumes = dict(zip(curves, estimate, strict=True))
        volumes |= {f"{curve}_std": one for curve, one in zip(curves, deviation, strict=True)}
        misfit = float(np.sqrt(power[0] / max(power[1], 1e-60)))
        notes = [note for note in stack.notes if note not in survey.notes]
        return Result(volumes | draws, axis, {"misfit": misfit}, notes=(*notes, field.note))

    @property
    def _field(self) -> Field | None:
        return vars(self).get("_known")

    def _operator(self, survey: Survey) -> Array:
        """G for the logarithms of all curves, as one matrix."""
        one = replace(
            survey,
            seismic=survey.seismic[:1],
            geometry=Geometry.line(1),
            wells=(),
            background={name: model[:1] for name, model in survey.background.items()},
        )
        problem = self.problem(one, evidence.CPU)
        whole = torch.block_diag(*(block.operator.matrix for block in problem.blocks)).numpy()
        unmixed = np.linalg.inv(problem.parameters.basis).T.astype(np.float32)
        return (unmixed @ whole.reshape(len(whole), len(unmixed), -1)).reshape(whole.shape)

    def _prior(self, survey: Survey, wells: evidence.WellData | None) -> Stationary:
        assert self.contrast is not None
        rocks = _STACKS_ALIKE + (1 - _STACKS_ALIKE) * np.eye(len(survey.target.curves))
        if survey.target.name == "elastic":
            assert self.elastic_covariance is not None
            basis = elastic_basis(self.elastic_covariance)
            rocks = basis @ basis.T
        prior, axis = evidence.prior_of(survey, wells, self.contrast, rocks), survey.output_axis
        if self.correlation_time:
            memory = self.correlation_time / 1e3 / axis.interval
            prior = evidence.exponential(prior.deviations, prior.correlation, memory, axis.count)
        scale = self.prior_std / prior.deviations[0] if self.prior_std else 1
        return Stationary(scale**2 * prior.autocovariance, prior.correlation)

    def _note(self, wells: int, extrapolated: bool) -> Note:
        noise = "the ties' residuals" if wells and self.noise_from_ties else "taken as white"
        text = (
            f"The prior departs from the background by {self.prior_std:.1%}, and the noise is "
            f"{noise}."
        )
        if self.reach:
            text += f" Layers stay alike over {self.reach:.0f} traces."
        if self.std_from_wells and wells > 1:
            text += " In each layer, the deviations are scaled to the errors at left-out wells."
        if extrapolated:
            text += (
                " The intervals widen in layers that no well has logged, and where a layer lies "
                "higher or lower than at the wells."
            )
        slow = f"the background is assumed to be wrong by {evidence.SLOW_ERROR:.0%}"
        if wells == 0:
            text += (
                " No well has the target's logs, so unless the prior was given, its size follows "
                f"the seismic, beds are assumed alike over {1e3 * evidence.USUAL_MEMORY:g} ms, and "
                f"{slow}."
            )
        elif wells == 1:
            text += f" One well cannot check a background made from it: there, {slow}."
        return Note(text, "warning" if wells < 2 else "info", "solver")


def _exp_in_place(logarithms: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.exp(logarithms, out=logarithms)


def _checked(survey: Survey) -> Survey:
    if has_vintages(survey):
        raise InputError(
            "solver=bayesian takes one vintage. Give one file at a time, give angles= if these are "
            "angle stacks, or use solver=tvflow."
        )
    stack = invertible(survey)
    data, unknowns, _ = MatrixSizes.of(stack, coupled=True)
    if data * unknowns > MAX_MATRIX_ENTRIES:
        raise InputError(
            f"solver=bayesian inverts the {stack.channels} stacks together, which needs a matrix "
            f"past the limit of {MAX_MATRIX_ENTRIES} entries. Set window= or lower upsample=."
        )
    return stack
