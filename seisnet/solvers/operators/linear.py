"""Linear operators on (rows, columns, parameters, samples) volumes, each with its adjoint."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import torch
from torch import Tensor

from seisnet.kernels.banded_product import BandedMatrix
from seisnet.kernels.total_variation import (
    difference,
    difference_adjoint,
    gradient,
    gradient_adjoint,
    gradient_axes,
)

TIME = 3
_MANY_TRACES = 64  # from here on, finding the band of a matrix costs less than it saves


class Operator(Protocol):
    def __call__(self, volume: Tensor, /) -> Tensor: ...

    def adjoint(self, image: Tensor, /) -> Tensor: ...


def modelling_matrix(wavelet: Tensor, count: int, upsample: int = 1) -> Tensor:
    """G = W D / 2, (count, count x upsample): from ln(impedance) to one seismic trace."""
    samples = count * upsample
    # Reflectivity k is half of m[k+1] - m[k], and there is none at the last sample.
    lag = torch.arange(upsample * (count - 1), -samples, -1) + len(wavelet) // 2
    inside = (lag >= 0) & (lag < len(wavelet))
    # Tails far below rounding would become denormal numbers, which are slow.
    wavelet = wavelet * (wavelet.abs() > 1e-12 * wavelet.abs().max())
    diagonals = wavelet[lag.clamp(0, len(wavelet) - 1)] * inside / 2
    return difference_adjoint(diagonals.unfold(0, samples, upsample), 1).flip(0)


@dataclass(frozen=True, eq=False)
class TraceMatrix:
    """One (outputs x their samples, parameters x samples) matrix applied to every trace."""

    matrix: Tensor
    outputs: int = 1
    parameters: int = 1

    def __call__(self, volume: Tensor) -> Tensor:
        return self._times(volume, self.outputs, adjoint=False)

    def adjoint(self, image: Tensor) -> Tensor:
        return self._times(image, self.parameters, adjoint=True)

    @cached_property
    def _banded(self) -> tuple[BandedMatrix, BandedMatrix]:
        return BandedMatrix(self.matrix.T), BandedMatrix(self.matrix)

    def _times(self, volume: Tensor, groups: int, adjoint: bool) -> Tensor:
        rows, columns = volume.shape[:2]
        traces = volume.reshape(rows * columns, -1)
        if volume.device.type == "cpu" and len(traces) >= _MANY_TRACES:
            return self._banded[adjoint](traces).view(rows, columns, groups, -1)
        return (traces @ (self.matrix if adjoint else self.matrix.T)).view(
            rows, columns, groups, -1
        )


@dataclass(frozen=True)
class Gradient:
    """Forward differences along time, columns and rows; the last two are scaled by `lateral`."""

    lateral: float = 1.0

    def __call__(self, volume: Tensor) -> Tensor:
        return gradient(volume, self.lateral)

    def adjoint(self, image: Tensor) -> Tensor:
        return gradient_adjoint(image, self.lateral)

    def bound(self, volume: Tensor) -> float:
        """An upper bound of the squared norm on volumes of this shape."""
        return 4 + 4 * self.lateral**2 * (len(gradient_axes(volume)) - 1)


@dataclass(frozen=True)
class Laplacian:
    """The sum of second differences with reflecting ends, that along time scaled by `vertical`."""

    vertical: float = 1.0

    def __call__(self, volume: Tensor) -> Tensor:
        total = torch.zeros_like(volume)
        for axis in gradient_axes(volume):
            slope, inner = torch.diff(volume, dim=axis), volume.shape[axis] - 1
            factor = self.vertical if axis == TIME else 1
            total.narrow(axis, 0, inner).add_(slope, alpha=factor)
            total.narrow(axis, 1, inner).sub_(slope, alpha=factor)
        return total

    def adjoint(self, image: Tensor) -> Tensor:
        return self(image)


def laplacian_spectrum(volume: Tensor, vertical: float, lateral: float) -> Tensor:
    """Minus the eigenvalues of weighted second differences, in the cosine domain of `volume`."""
    total = volume.new_zeros(1, 1, 1, 1)
    for axis in gradient_axes(volume):
        count = volume.shape[axis]
        phase = torch.arange(count, dtype=volume.dtype, device=volume.device) * torch.pi / count
        values = (vertical if axis == TIME else lateral) * (2 - 2 * phase.cos())
        total = total + values.view([-1 if other == axis else 1 for other in range(4)])
    return total


# Each form: the order of its differences, and how the vertical one enters.
SMOOTHNESS_FORMS = {
    "a": (1, "absent"),
    "b": (2, "absent"),
    "c": (1, "chained"),
    "d": (1, "stacked"),
    "e": (2, "stacked"),
    "f": (1, "summed"),
    "g": (2, "summed"),
}


class Smoothness:
    """The seven roughness operators of Jahanjooy and others (eq. 6), stacked on a new first axis.

    Args:
        vertical: their α, the weight of the difference along time.
        windows: (rows, columns) number of each trace's window. No difference spans two windows.
    """

    def __init__(self, form: str, vertical: float, windows: Tensor) -> None:
        self.order, self.mode = SMOOTHNESS_FORMS[form]
        self.vertical = vertical
        self.axes = (1, 0) if windows.shape[0] > 1 else (1,)
        self.masks = {}
        for axis in self.axes:
            place = torch.arange(windows.shape[axis], device=windows.device).unsqueeze(1 - axis)
            inside = (windows.roll(-1, axis) == windows) & (place < windows.shape[axis] - 1)
            if self.order == 2:
                inside = inside & inside.roll(1, axis)
            self.masks[axis] = inside[..., None, None]

    @property
    def bound(self) -> float:
        """An upper bound of the squared norm."""
        one, count = 4.0**self.order, len(self.axes)
        return (
            one
            * {
                "absent": count,
                "chained": 4 * count,
                "stacked": count + self.vertical**2,
                "summed": count * (1 + self.vertical) ** 2,
            }[self.mode]
        )

    def __call__(self, volume: Tensor) -> Tensor:
        source = difference(volume, TIME) if self.mode == "chained" else volume
        parts = [self._along(source, axis) for axis in self.axes]
        if self.mode == "stacked":
            parts.append(self.vertical * self._along(volume, TIME))
        if self.mode == "summed":
            down = self.vertical * self._along(volume, TIME)
            parts = [part + down for part in parts]
        return torch.stack(parts)

    def adjoint(self, image: Tensor) -> Tensor:
        total = torch.zeros_like(image[0])
        for part, axis in zip(image, self.axes, strict=False):
            total += self._along_adjoint(part, axis)
        if self.mode in ("stacked", "summed"):
            down = image[-1] if self.mode == "stacked" else image.sum(0)
            total += self.vertical * self._along_adjoint(down, TIME)
        return difference_adjoint(total, TIME) if self.mode == "chained" else total

    def _along(self, volume: Tensor, axis: int) -> Tensor:
        result = self._difference(volume, axis, adjoint=False)
        return result if axis == TIME else result.mul_(self.masks[axis])

    def _along_adjoint(self, image: Tensor, axis: int) -> Tensor:
        masked = image if axis == TIME else image * self.masks[axis]
        return self._difference(masked, axis, adjoint=True)

    def _difference(self, volume: Tensor, axis: int, adjoint: bool) -> Tensor:
        if self.order == 2:
            return difference_adjoint(difference(volume, axis), axis).neg_()
        return (difference_adjoint if adjoint else difference)(volume, axis)


def central_gradient(volume: Tensor) -> Tensor:
    """Central differences, stacked like `Gradient`'s and zero at both ends of their axis."""
    axes = gradient_axes(volume)
    parts = volume.new_zeros(len(axes), *volume.shape)
    for part, axis in zip(parts, axes, strict=True):
        if (inner := volume.shape[axis] - 2) > 0:
            later, earlier = volume.narrow(axis, 2, inner), volume.narrow(axis, 0, inner)
            torch.sub(later, earlier, out=part.narrow(axis, 1, inner))
    return parts.mul_(0.5)


@dataclass(frozen=True, eq=False)
class OpticalFlow:
    """m[t+1] - m[t] + ∇m[t]·v, with vintages as the parameters.

    `motion` is v in samples and traces: (components, rows, columns, vintages - 1, samples).
    """

    motion: Tensor

    def __call__(self, volume: Tensor) -> Tensor:
        carried = central_gradient(volume[:, :, :-1]).mul_(self.motion).sum(0)
        return carried.add_(torch.diff(volume, dim=2))

    def adjoint(self, image: Tensor) -> Tensor:
        rows, columns, pairs, samples = image.shape
        total = image.new_zeros(rows, columns, pairs + 1, samples)
        total[:, :, 1:] = image
        earlier = total[:, :, :-1].sub_(image)
        for part, axis in zip(self.motion, gradient_axes(image), strict=True):
            if (inner := image.shape[axis] - 2) > 0:
                flux = (part * image).narrow(axis, 1, inner)
                earlier.narrow(axis, 2, inner).add_(flux, alpha=0.5)
                earlier.narrow(axis, 0, inner).sub_(flux, alpha=0.5)
        return total


@dataclass(frozen=True, eq=False)
class Chain:
    """`outer` applied after `inner`."""

    outer: Operator
    inner: Operator

    def __call__(self, volume: Tensor) -> Tensor:
        return self.outer(self.inner(volume))

    def adjoint(self, image: Tensor) -> Tensor:
        return self.inner.adjoint(self.outer.adjoint(image))
