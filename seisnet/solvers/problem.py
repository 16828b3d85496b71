"""A survey as a linear problem on a regular grid of tensors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import torch
from scipy.ndimage import distance_transform_edt
from torch import Tensor

from seisnet.core import Array, Geometry, InputError, Note, Survey, Wavelet
from seisnet.physics.forward import stack_wavelets
from seisnet.physics.noise import require_finite
from seisnet.physics.reflectivity import aki_richards_weights
from seisnet.solvers.memory import MatrixSizes
from seisnet.solvers.operators.linear import TraceMatrix, modelling_matrix
from seisnet.wells.ties.strays import wells_in_use

# Keeps the intercept from amplifying noise when the angles span little.
_GRADIENT_RIDGE = 0.01
MAX_MATRIX_ENTRIES = 2**26


@dataclass(frozen=True, eq=False)
class Block:
    """Parameters that are inverted together, the channels that see them, and G between the two."""

    parameters: slice
    channels: slice
    operator: TraceMatrix


@dataclass(frozen=True, eq=False)
class Parameters:
    """The unknowns x of ln(properties) = `level` + `basis` x, and the volumes that they give.

    The level keeps x near zero, where float32 is precise. The basis is the identity, except for
    Vp, Vs and density, which it decorrelates.
    """

    names: tuple[str, ...]
    level: Array
    basis: Array

    def encode(self, properties: Array) -> Array:
        """(..., parameters, samples) in their own units to x."""
        logs = np.log(properties) - self.level[:, None]
        return _mix(np.linalg.inv(self.basis), logs.astype(np.float32, copy=False))

    def decode(self, model: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(_mix(self.basis, model) + self.level[:, None].astype(np.float32))


@dataclass(frozen=True, eq=False)
class Problem:
    """d = G x on the survey's grid, each channel divided by its wavelet's peak.

    A model x is ln(property) less a constant; Vp, Vs and density are also decorrelated. A line is
    a grid of one row. `Inversion.problem` makes one.

    Attributes:
        data: (rows, columns, channels, seismic samples).
        live: (rows, columns, channels), False for missing and dead traces.
        background: (rows, columns, parameters, output samples) as x.
        blocks: G, as the matrices that every trace shares.
        parameters: what turns properties into x and back.
        geometry: where the survey's traces lie on the grid.
        peaks: (channels,) what each channel was divided by.
    """

    data: Tensor
    live: Array
    background: Tensor
    blocks: tuple[Block, ...]
    parameters: Parameters
    geometry: Geometry
    peaks: Array

    @classmethod
    def of(
        cls,
        survey: Survey,
        device: torch.device,
        vs_vp: float | None = None,
        covariance: Sequence[Sequence[float]] | None = None,
    ) -> "Problem":
        """Read a survey that has been through `invertible`; Vp, Vs and density need the rest."""
        peaks = np.array([np.abs(wavelet.samples).max() for wavelet in survey.wavelets])
        wavelets = stack_wavelets(survey.wavelets, survey.output_axis.interval) / peaks[:, None]
        matrices = [
            modelling_matrix(torch.from_numpy(wavelet), survey.axis.count, survey.upsample)
            for wavelet in wavelets
        ]
        names, properties = survey.target.curves, checked_background(survey, slice(None))
        if survey.target.name == "elastic":
            assert vs_vp is not None and covariance is not None
            basis = elastic_basis(covariance)
            angles = torch.tensor(np.radians(survey.angles))
            mixing = aki_richards_weights(angles, vs_vp**2) @ torch.from_numpy(basis)
            whole = torch.cat(
                [torch.kron(w[None], g) for w, g in zip(mixing, matrices, strict=True)]
            )
            operator = TraceMatrix(whole.float().to(device), survey.channels, len(names))
            blocks = [Block(slice(0, len(names)), slice(0, survey.channels), operator)]
        else:
            basis = np.eye(survey.channels)
            blocks = [
                Block(slice(k, k + 1), slice(k, k + 1), TraceMatrix(matrix.float().to(device)))
                for k, matrix in enumerate(matrices)
            ]
            if has_vintages(survey):
                names = tuple(f"impedance_{k + 1}" for k in range(survey.channels))
                properties = properties.repeat(survey.channels, axis=1)
        parameters = Parameters(names, np.log(properties.mean((0, 2))), basis)
        data = survey.geometry.to_grid(survey.seismic[:] / peaks[:, None].astype(np.float32))
        require_finite(data)
        return cls(
            torch.from_numpy(data).float().to(device),
            np.asarray(data.any(-1)),
            torch.from_numpy(fill_grid(parameters.encode(properties), survey.geometry)).to(device),
            tuple(blocks),
            parameters,
            survey.geometry,
            peaks,
        )

    def modelled(self, model: Tensor) -> Tensor:
        """G x, shaped like `data`, for a `model` shaped like `background`."""
        return torch.cat(
            [block.operator(model[:, :, block.parameters]) for block in self.blocks], 2
        )

    def residual(self, model: Tensor) -> Tensor:
        """d - G x, zero at missing and dead traces."""
        live = torch.from_numpy(self.live).to(model.device)
        return (self.data - self.modelled(model)).mul_(live[..., None])

    def back_projected(self, residual: Tensor) -> Tensor:
        """Gᵀ r, shaped like `background`."""
        parts = [block.operator.adjoint(residual[:, :, block.channels]) for block in self.blocks]
        return torch.cat(parts, 2)

    def misfit(self, model: Tensor) -> float:
        """The RMS of the residual as a fraction of the data's."""
        return float(self.residual(model).norm() / self.data.norm().clamp_min(1e-30))

    def traces(self, gridded: Tensor) -> Array:
        """(rows, columns, ...) to an array of (traces, ...) in the survey's order."""
        return self.geometry.from_grid(gridded.cpu().numpy())

    def volumes(self, model: Tensor) -> dict[str, Array]:
        """Each property of `model` as (traces, samples), and later vintages' change in per cent."""
        properties = self.parameters.decode(self.traces(model)).swapaxes(0, 1)
        volumes = dict(zip(self.parameters.names, properties, strict=True))
        if "impedance_1" in volumes:
            for k, later in enumerate(properties[1:], 2):
                volumes[f"change_{k}"] = 100 * (later / properties[0] - 1)
        return volumes


def has_vintages(survey: Survey) -> bool:
    return survey.channels > 1 and not survey.angles


def invertible(survey: Survey) -> Survey:
    """A survey checked, with the wells in use, and angle stacks for impedance as one intercept."""
    if not survey.target.reflects:
        raise InputError(
            f"target={survey.target.name} cannot be inverted for by a solver. Choose impedance, "
            "elastic_impedance or elastic, or train a network."
        )
    if not survey.wavelets:
        raise InputError("The survey has no wavelet. Give one, or call seisnet.prepare first.")
    data, unknowns, _ = MatrixSizes.of(survey)
    if data * unknowns > MAX_MATRIX_ENTRIES:
        raise InputError(
            f"Traces of {survey.axis.count} samples at upsample={survey.upsample} need a matrix "
            f"past the limit of {MAX_MATRIX_ENTRIES} entries. Set window= or lower upsample=."
        )
    return as_intercept(wells_in_use(survey))


def as_intercept(survey: Survey) -> Survey:
    """Angle stacks for impedance as one stack at normal incidence; any other survey as it is."""
    if survey.target.name != "impedance" or len(survey.angles) < 2:
        return survey
    design = np.stack([np.ones(survey.channels), np.sin(np.radians(survey.angles)) ** 2])
    weights = np.linalg.solve(design @ design.T + np.diag([0, _GRADIENT_RIDGE]), design)[0]
    wavelets, interval = survey.wavelets, survey.output_axis.interval
    if wavelets:
        weights /= [np.abs(wavelet.samples).max() for wavelet in wavelets]
        wavelets = (Wavelet(weights @ stack_wavelets(wavelets, interval), interval),)
    stacked = replace(survey, seismic=_Intercept(survey, weights), wavelets=wavelets, angles=())
    text = "The angle stacks were combined into their normal-incidence intercept."
    return stacked.noted(Note(text, topic="solver"))


def checked_background(survey: Survey, traces: Array | slice) -> Array:
    """(n, target curves, output samples) background of `traces`, positive and finite."""
    curves = survey.target.curves
    if missing := [curve for curve in curves if curve not in survey.background]:
        raise InputError(
            f"The survey has no background for {', '.join(missing)}. Give background= or wells=, "
            "or call seisnet.prepare first."
        )
    values = survey.background_at(curves, traces).astype(np.float32, copy=False)
    if "vs" in curves:  # a fluid's zero has no logarithm
        values[:, 1] = np.maximum(values[:, 1], 0.01 * values[:, 0])
    if values.size and not 0 < values.min() <= values.max() < np.inf:
        raise InputError("background= holds zero, negative or missing values. Fill them first.")
    return values


def elastic_basis(covariance: Sequence[Sequence[float]]) -> Array:
    """The Cholesky factor of a 3 x 3 covariance, scaled to unit variance of ln(Vp ρ)."""
    basis = np.linalg.cholesky(np.array(covariance))
    return basis / np.linalg.norm(basis[0] + basis[2])


def fill_grid(values: Array, geometry: Geometry, usable: Array | None = None) -> Array:
    """(traces, ...) to (rows, columns, ...); other cells copy the nearest `usable` trace."""
    grid = geometry.grid
    empty = grid < 0 if usable is None else (grid < 0) | ~usable[grid]
    if empty.any():
        grid = grid[
            tuple(distance_transform_edt(empty, return_distances=False, return_indices=True))
        ]
    return values[grid]


class _Intercept:
    """A weighted sum of the stacks, read on demand. A trace that is dead in any stack is dead."""

    def __init__(self, survey: Survey, weights: Array) -> None:
        self._stacks, self._weights = survey.seismic, weights.astype(np.float32)[None]
        self.shape = (survey.geometry.count, 1, survey.axis.count)

    def __getitem__(self, index: Array | slice) -> Array:
        stacks = self._stacks[index]
        return self._weights @ stacks * np.asarray(stacks.any(-1).all(-1))[..., None, None]


def _mix(matrix: Array, values: Array) -> Array:
    return values if len(matrix) == 1 else matrix.astype(np.float32) @ values
