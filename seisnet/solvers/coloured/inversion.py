"""Coloured inversion (Lancaster and Whitcombe 2000)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import torch

from seisnet.core import Array, InputError, Note, Progress, Result, Survey
from seisnet.kernels.banded_product import BandedMatrix
from seisnet.kernels.cosine import cosine_basis
from seisnet.kernels.exponentials import largest_sizes, logarithm, restore
from seisnet.physics.noise import require_finite
from seisnet.solvers.base import Solver
from seisnet.solvers.coloured import design
from seisnet.solvers.coloured.filtering import TraceFilter
from seisnet.solvers.memory import volume_bytes
from seisnet.solvers.problem import as_intercept, checked_background
from seisnet.solvers.settings import as_tuples
from seisnet.wells.ties.strays import wells_in_use

_BLOCK_SAMPLES = 2**19  # of the traces that the CPU takes at once, so that they stay in its cache
_POOR_FIT = 0.4
_LEFT_OUT = 1e-4  # the share of the operator's energy that its tails may lose


@dataclass(frozen=True, kw_only=True)
class ColouredInversion(Solver):
    """One operator gives the seismic the spectrum and phase of the wells' impedance.

    It needs no wavelet, and takes one stack or the intercept of several. The volumes are the
    target, and `relative`, which is that less the background, in the same units.

    Attributes:
        low_cut: Hz at which the operator passes half, and the background takes over.
        high_cut: Hz at which it passes half again.
        slope: the exponent of the power law that impedance's amplitude spectrum follows.
        phase: of the seismic's wavelet, in degrees. The operator turns by -90 less this.
        scale: ln(impedance) for one unit of the shaped seismic.
        background_share: 0 to 1, how much of the background above `low_cut` is kept; 1 simply
            adds the two.
        correlation: of the shaped seismic and the band-limited logs. It is only reported.
        spectra: rows of Hz, the seismic's amplitude, and the wells' if there are any.

    Example:
        >>> result = seisnet.invert(seisnet.load_case("synthetic"), ColouredInversion(low_cut=8))
        >>> list(result.volumes)
        ['impedance', 'relative']
    """

    low_cut: float | None = None
    high_cut: float | None = None
    slope: float | None = None
    phase: float | None = None
    scale: float | None = None
    background_share: float | None = None
    correlation: float | None = None
    spectra: tuple[tuple[float, ...], ...] | None = None

    def __post_init__(self) -> None:
        self._check_numbers("low_cut", "high_cut", above=0)
        self._check_numbers("scale")
        self._check_between("background_share", 0, 1)
        self._check_between("slope", -3, 1)
        self._check_between("phase", -360, 360)
        self._check_between("correlation", 0, 1)
        wanted = "rows of Hz, the seismic's amplitude and the wells'"
        self._check_list("spectra", wanted, least=-np.inf)
        if self.spectra and np.shape(self.spectra)[:-1] not in ((2,), (3,)):
            raise InputError(f"solver.spectra: give {wanted}.")
        if self.low_cut and self.high_cut and self.high_cut <= self.low_cut:
            raise InputError(
                f"solver.low_cut={self.low_cut:g} is not below solver.high_cut={self.high_cut:g}. "
                "Give both in Hz."
            )

    @property
    def halo(self) -> int:
        """None: each trace stands alone."""
        return 0

    def bytes_per_trace(self, survey: Survey) -> int:
        """An upper estimate of the working memory of `solve`, for each cell of the grid."""
        return volume_bytes(survey, 12)

    def fixed_bytes(self, survey: Survey) -> int:
        """An upper estimate of the memory for the filter's matrix, which all traces share."""
        return TraceFilter.bytes_for(survey.axis.count, survey.upsample)

    def calibrated(self, survey: Survey) -> Self:
        """These settings with the operator designed, from the wells and a sample of traces."""
        survey = _one_stack(survey)
        if self.low_cut and self.low_cut >= 0.5 / survey.axis.interval:
            raise InputError(f"solver.low_cut={self.low_cut:g} Hz is past the Nyquist frequency.")
        if None not in vars(self).values():
            return self
        wells = design.usable_wells(survey)
        spectra = np.array(self.spectra or design.measured_spectra(survey, [w.log for w in wells]))
        if not spectra[1].any():
            raise InputError("The seismic is constant along time. Check seismic= and window=.")
        low_cut, high_cut = design.seismic_band(*spectra[:2])
        solver = self.filled(spectra=as_tuples(spectra), low_cut=low_cut, high_cut=high_cut)
        assert solver.low_cut and solver.high_cut
        slope = design.USUAL_SLOPE
        if len(spectra) > 2:
            slope = design.fitted_slope(spectra[0], spectra[2], solver.low_cut, solver.high_cut)
        solver = solver.filled(slope=slope)
        shaping = solver._shaping
        if wells:
            factor, correlation, share = design.fit_at_wells(survey, shaping, wells, self.phase)
        else:
            factor, correlation, share = design.fit_without_wells(survey, shaping), 0.0, 0.0
        return solver.filled(
            phase=-float(np.degrees(np.angle(factor))),
            scale=abs(factor),
            background_share=share,
            correlation=correlation,
        )

    def run(self, survey: Survey, device: torch.device, progress: Progress | None) -> Result:
        """Filter every trace; see `Solver.run`."""
        stack, axis, count = _one_stack(survey), survey.output_axis, survey.geometry.count
        taps = self._taps(survey, survey.upsample)
        shape = TraceFilter(taps, survey.axis.count, survey.upsample, device)
        to_modes, from_modes = self._crossover(survey, device)
        relative, absolute = (np.empty((count, axis.count), np.float32) for _ in range(2))
        replaced = np.float32(1 - (self.background_share or 0))
        block = max(_BLOCK_SAMPLES // axis.count, 64) if device.type == "cpu" else count
        for first in range(0, count, block):
            traces = slice(first, min(first + block, count))
            seismic = np.require(stack.seismic[traces][:, 0], np.float32, ["C", "W"])
            require_finite(sizes := largest_sizes(seismic))
            level = logarithm(torch.from_numpy(checked_background(stack, traces)[:, 0]).to(device))
            slow, detail = from_modes(to_modes(level)), shape(torch.from_numpy(seismic).to(device))
            # A dead trace has nothing to put in place of the background's detail.
            shares = (sizes > 0) * replaced
            restore(level, slow, shares, detail.contiguous(), absolute[traces], relative[traces])
            if progress:
                progress(traces.stop, count, {})
        notes = [note for note in stack.notes if note not in survey.notes]
        return Result(
            {survey.target.curves[0]: absolute, "relative": relative},
            axis,
            {"coloured": self._described(survey)},
            notes=(*notes, self._note(survey)),
        )

    @property
    def _shaping(self) -> design.Shaping:
        assert self.spectra and self.low_cut and self.high_cut and self.slope is not None
        frequencies, seismic = np.array(self.spectra[:2])
        return design.Shaping(frequencies, seismic, self.low_cut, self.high_cut, self.slope)

    def _response(self, survey: Survey, size: int) -> Array:
        assert self.scale is not None and self.phase is not None
        factor = self.scale * np.exp(-1j * np.radians(self.phase))
        return np.asarray(factor * self._shaping.response(survey, size))

    def _taps(self, survey: Survey, upsample: int) -> Array:
        """The operator in time, centred, at `upsample` values for each sample of the seismic."""
        size = 4 * self._shaping.size(survey.axis)
        circle = upsample * np.fft.irfft(self._response(survey, size), upsample * size)
        lags = np.arange(1, upsample * survey.axis.count)
        beyond = np.cumsum((circle[lags] ** 2 + circle[-lags] ** 2)[::-1])
        reach = np.count_nonzero(beyond > _LEFT_OUT * np.sum(circle**2))
        return np.asarray(circle[np.arange(-reach, reach + 1)])

    def _crossover(self, survey: Survey, device: torch.device) -> list[BandedMatrix]:
        """From a trace to its slow cosines, and from those to what the operator leaves out."""
        axis = survey.output_axis
        left = 1 - self._shaping.rise(np.arange(axis.count) / (2 * axis.count * axis.interval))
        modes = cosine_basis(axis.count, int(np.count_nonzero(left)))
        kept = torch.from_numpy(left[: len(modes), None]) * modes
        return [BandedMatrix(matrix.float().to(device)) for matrix in (modes.T, kept)]

    def _described(self, survey: Survey) -> dict[str, Any]:
        """The spectra, and the operator in time, for the report."""
        assert self.spectra
        shaping, axis = self._shaping, survey.axis
        frequencies, size = shaping.frequencies, 4 * shaping.size(axis)
        response = self._response(survey, size)
        gain = np.interp(frequencies, np.fft.rfftfreq(size, axis.interval), np.abs(response))
        spectra = {
            **dict(zip(("Seismic", "Well impedance"), self.spectra[1:], strict=False)),
            "Target": shaping.target(frequencies),
            "Operator": gain,
        }
        taps = self._taps(survey, 1)
        lags = np.arange(len(taps)) - len(taps) // 2
        return {
            "frequencies_hz": frequencies.tolist(),
            "spectra": {name: np.asarray(values).tolist() for name, values in spectra.items()},
            "times_ms": (1e3 * axis.interval * lags).tolist(),
            "operator": taps.tolist(),
        }

    def _note(self, survey: Survey) -> Note:
        assert self.spectra and self.correlation is not None
        text = (
            f"The coloured operator passes {self.low_cut:.0f} to {self.high_cut:.0f} Hz with a "
            f"slope of {self.slope:.2f}, for seismic of phase {round(self.phase or 0)}°."
        )
        if len(self.spectra) == 2:
            source = "the wavelet" if survey.wavelets else "usual rocks and zero phase"
            text += (
                f" No well has {design.LEAST_LOGGED} samples of log beside live seismic, so unless "
                f"they were given, the slope is assumed and the phase and scale follow {source}."
            )
            return Note(text, "warning", "solver")
        text += f" At the wells it was fitted to, it correlates {self.correlation:.2f}."
        if poor := self.correlation < _POOR_FIT:
            text += " Its scale is small for that reason: check the ties."
        return Note(text, "warning" if poor else "info", "solver")


def _one_stack(survey: Survey) -> Survey:
    target, stack = survey.target, as_intercept(wells_in_use(survey))
    if not target.reflects or len(target.curves) > 1 or stack.channels > 1:
        raise InputError(
            "solver=coloured turns one stack into impedance or elastic impedance. Give one file "
            "at a time with such a target=, or use solver=tv."
        )
    return stack
