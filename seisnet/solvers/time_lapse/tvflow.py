"""Time-lapse inversion coupled by optical flow (Chamorro Riascos and Espinos Chavez)."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import torch
from torch import Tensor

from seisnet.core import Array, InputError, Note, Progress, Result, Survey
from seisnet.core.time_axis import interpolate
from seisnet.kernels.total_variation import magnitude
from seisnet.solvers.base import volume_bytes
from seisnet.solvers.classes import sample_line
from seisnet.solvers.operators.iteration import DualTerm, Monitor, PrimalDual
from seisnet.solvers.operators.linear import Chain, Gradient, OpticalFlow, central_gradient
from seisnet.solvers.problem import has_vintages, invertible
from seisnet.solvers.time_lapse.vintages import (
    nrms,
    period_of,
    shifted,
    shows_shifts,
    strengths,
    time_shifts,
    vintage_gains,
)
from seisnet.solvers.tv import BlockyInversion

_COUPLINGS = ("l2", "l1", "tv")
_DIRECTIONS = ("time", "crossline", "inline")
_SIGNS = {"any": 0, "decrease": -1, "increase": 1}
_UNEXPECTED = 3.0
_FASTEST = 2.0  # cells a vintage: the flow equation is linear, and means nothing far beyond
_MOTION_STEP = 1.0
_USUAL_MAX_SHIFT = 40.0  # ms
_SHIFT_TRACES = 1000
_REST = 0.05  # weight of |v|² / 2, which stills the motion where no edge shows it


@dataclass(frozen=True, kw_only=True)
class TVFlow(BlockyInversion):
    """Inverts all vintages together, alternating between impedance and a motion field v.

    It adds coupling_weight Φ(m[t+1] - m[t] + ∇m[t]·v) and the total variation of v. It also
    takes the settings of `TotalVariation`, except `algorithm`. The volumes are `impedance_K`,
    `change_K` in per cent, `motion_*_K` in samples or traces, and `time_shift_K` in ms.

    Attributes:
        coupling: Φ is half the sum of squares (`l2`), the sum of sizes (`l1`) or `tv`.
        change_scale: the change of ln(Z) at which a robust coupling has half its weight.
        expected_change: `decrease` or `increase` makes the other sign costlier; needs `l1`.
        motion_smoothness: the weight of TV(v) against Φ, with ln(Z) in units of `contrast`.
        coupling_weight: the weight of Φ.
        rounds: alternations between impedance and motion.
        iterations: the most steps in each of a round's two solves.
        gains: the factor for each vintage's amplitudes.
        max_shift: the largest time shift to look for and remove, in ms; 0 for none. None is 40
            if the deepest events show shifts, else 0.
    """

    coupling: str = "l1"
    coupling_weight: float | None = None
    change_scale: float | None = None
    expected_change: str = "any"
    motion_smoothness: float = 2.0
    rounds: int = 5
    iterations: int = 50
    gains: tuple[float, ...] | None = None
    max_shift: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_choice("coupling", _COUPLINGS)
        self._check_numbers("coupling_weight", "change_scale", "motion_smoothness", above=0)
        self._check_numbers("max_shift")
        self._check_counts("rounds")
        self._check_choice("expected_change", _SIGNS)
        if self.expected_change != "any" and self.coupling != "l1":
            raise InputError("solver.expected_change needs solver.coupling=l1.")
        self._check_list("gains", "a positive factor for each vintage")

    @property
    def halo(self) -> int:
        return super().halo + (0 if self.max_shift == 0 else 24)  # the reach of the time shifts

    def bytes_per_trace(self, survey: Survey) -> int:
        largest = _USUAL_MAX_SHIFT if self.max_shift is None else self.max_shift
        period = period_of(survey)
        lags = 64 * largest / (1e3 * survey.axis.interval * period)
        warping = int(survey.axis.count * (300 + 24 * lags / period))
        return max(volume_bytes(survey, 48, 24), volume_bytes(survey, 4) + warping)

    def calibrated(self, survey: Survey) -> Self:
        if not has_vintages(survey):
            raise InputError(
                "solver=tvflow needs two or more vintages: give seismic=[baseline.sgy,monitor.sgy] "
                "without angles."
            )
        if self.gains is not None and np.shape(self.gains) != (survey.channels,):
            raise InputError(
                f"solver.gains needs one factor for each of {survey.channels} vintages."
            )
        solver, survey = self, invertible(survey)
        if self.gains is None:
            solver = replace(solver, gains=vintage_gains(survey))
        if self.max_shift is None:
            largest = 1e-3 * _USUAL_MAX_SHIFT / survey.axis.interval
            found = shows_shifts(sample_line(survey, _SHIFT_TRACES), largest)
            solver = replace(solver, max_shift=_USUAL_MAX_SHIFT * found)
        return BlockyInversion.calibrated(solver, solver._balanced(survey))

    def _balanced(self, survey: Survey) -> Survey:
        """Weakening a wavelet is strengthening its vintage, and leaves lazy data unread."""
        pairs = zip(survey.wavelets, self.gains or (), strict=False)
        return replace(survey, wavelets=tuple(wavelet.scaled(1 / gain) for wavelet, gain in pairs))

    def weighted(self, survey: Survey, noise: float, contrast: float) -> Self:
        solver = super().weighted(survey, noise, contrast)
        assert solver.tv_weight
        per_sample = 1 / survey.upsample
        factors = {"l2": 0.05 * per_sample / contrast, "l1": per_sample, "tv": 1.0}
        weight = factors[self.coupling] * solver.tv_weight
        return solver.filled(coupling_weight=weight, change_scale=0.7 * noise)

    def run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result:
        aligned, shifts, figures = self._aligned(self._balanced(survey))
        problem = self.problem(aligned, device)
        start = problem.background
        inversion = self._primal_dual(self._data_term(problem), start)
        flow = _MotionSolver(start, self, survey.upsample)
        monitor = Monitor(2 * self.rounds * self.iterations, self.tolerance, progress)
        monitor.figures |= figures
        coupling = self._coupling(flow.motion, start)
        for _ in range(self.rounds):  # the first inverts each vintage alone
            monitor.run(inversion, self.iterations, origin=start)
            converged = monitor.converged
            monitor.record(misfit=problem.misfit(inversion.model))
            flow.fit.observe(inversion.model)
            monitor.run(flow, self.iterations, origin=0.0, name="motion_change")
            moved = self._coupling(flow.motion, start)
            coupling.operator, coupling.bound = moved.operator, moved.bound
            coupling.relief = self._relief(coupling.operator(inversion.model))
            inversion.terms = [coupling]
        monitor.converged = converged
        result = self.result(survey, problem, inversion.model, monitor)
        volumes = {**result.volumes, **shifts}
        for direction, component in zip(_DIRECTIONS, flow.motion, strict=False):
            for k, pair in enumerate(problem.traces(component).swapaxes(0, 1), 2):
                volumes[f"motion_{direction}_{k}"] = pair
        gains = ", ".join(f"{gain:.3g}" for gain in self.gains or ())
        timing = "No time shifts were removed; set solver.max_shift to look for them."
        if self.max_shift:
            timing = f"Time shifts of up to {self.max_shift:g} ms were removed from later vintages."
        notes = tuple(Note(text, topic="solver") for text in (f"Vintage gains: {gains}.", timing))
        return replace(result, volumes=volumes, notes=notes)

    def _coupling(self, motion: Tensor, model: Tensor) -> DualTerm:
        assert self.coupling_weight and self.lateral_weight is not None
        flow, bound = OpticalFlow(motion), (2 + float(motion.abs().sum(0).max())) ** 2
        if self.coupling != "tv":
            norm = "squared" if self.coupling == "l2" else "absolute"
            return DualTerm(flow, bound, self.coupling_weight, norm)
        gradient = Gradient(self.lateral_weight)
        bound *= gradient.bound(model)
        return DualTerm(Chain(gradient, flow), bound, self.coupling_weight, "grouped")

    def _relief(self, residual: Tensor) -> Tensor | float:
        """Loosens a robust coupling where the last round found a change, so it keeps its size."""
        if self.coupling == "l2":
            return 1.0
        assert self.change_scale
        size = magnitude(residual, isotropic=self.coupling == "tv")
        relief = 1 / (1 + (size / self.change_scale) ** 2)
        if self.expected_change != "any":
            relief.masked_fill_(residual * _SIGNS[self.expected_change] < 0, _UNEXPECTED)
        return relief

    def _aligned(self, survey: Survey) -> tuple[Survey, dict[str, Array], dict[str, Any]]:
        """The survey on the first vintage's times, the shifts in ms, and NRMS before and after."""
        seismic, axis = np.array(survey.seismic[:]), survey.axis
        strength, period, millisecond = strengths(survey), period_of(survey), 1e-3 / axis.interval
        baseline, volumes, before, after = seismic[:, 0] / strength[0], {}, [], []
        for k in range(1, survey.channels):
            before.append(nrms(seismic[:, 0], seismic[:, k]))
            if self.max_shift:
                later, largest = seismic[:, k] / strength[k], self.max_shift * millisecond
                shifts = time_shifts(baseline, later, survey.geometry, period, largest)
                seismic[:, k] = shifted(seismic[:, k], shifts)
                shifts = interpolate(shifts / millisecond, axis, survey.output_axis)
                volumes[f"time_shift_{k + 1}"] = shifts
            after.append(nrms(baseline, seismic[:, k] / strength[k]))
        return replace(survey, seismic=seismic), volumes, {"nrms": before, "nrms_aligned": after}


class _MotionSolver(PrimalDual):
    """Minimises Φ(Δm + ∇m·v) + motion_smoothness Σ TV(v_i) for a fixed model."""

    def __init__(self, model: Tensor, settings: TVFlow, upsample: int) -> None:
        rows, columns, vintages, samples = model.shape
        self._pairs = (3 if rows > 1 else 2, vintages - 1)
        start = model.new_zeros(rows, columns, self._pairs[0] * self._pairs[1], samples)
        weight = settings.motion_smoothness
        self.fit = _MotionFit(settings, _MOTION_STEP / weight, self._pairs)
        super().__init__(start, self.fit, _MOTION_STEP / weight, weight, Gradient(1 / upsample))

    @property
    def motion(self) -> Tensor:
        """(components, rows, columns, vintages - 1, samples)."""
        return self.model.unflatten(2, self._pairs).movedim(2, 0).clamp(-_FASTEST, _FASTEST)


class _MotionFit:
    """Φ's proximal map, in closed form at each sample. Both robust couplings use that of `l1`."""

    def __init__(self, settings: TVFlow, step: float, pairs: tuple[int, int]) -> None:
        assert settings.contrast
        self._scale, self._squared = 1 / settings.contrast, settings.coupling == "l2"
        self._pairs, self._keep = pairs, 1 / (1 + _REST * step)
        self._reach = self._keep * step

    def observe(self, model: Tensor) -> None:
        self._slope = self._scale * central_gradient(model[:, :, :-1]).movedim(0, 2).contiguous()
        self._change = self._scale * torch.diff(model, dim=2).unsqueeze(2)
        steepness = self._slope.square().sum(2, keepdim=True)
        self._gain = 1 / (steepness + (1 / self._reach if self._squared else 1e-12))

    def __call__(self, point: Tensor, out: Tensor) -> None:
        motion, excess = point.mul_(self._keep).unflatten(2, self._pairs), self._change.clone()
        for slope, part in zip(self._slope.split(1, 2), motion.split(1, 2), strict=True):
            excess.addcmul_(slope, part)
        excess *= self._gain
        if not self._squared:
            excess.clamp_(-self._reach, self._reach)
        torch.addcmul(motion, self._slope, excess, value=-1, out=out.unflatten(2, self._pairs))
