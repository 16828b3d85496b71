"""A well in two-way time, and the record of its tie."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from seisnet.core.arrays import Array
from seisnet.core.errors import InputError
from seisnet.core.time_axis import TimeAxis, average_onto, interpolate


@dataclass(frozen=True, eq=False)
class Well:
    """Logs on a regular time axis, which may be finer than the seismic's.

    Attributes:
        name: what it is called in tables and pictures.
        axis: the logs' two-way times.
        curves: name to (axis.count,) values, NaN where there is no measurement. The standard
            names are `vp`, `vs` (m/s), `density` (g/cm³), `impedance` ((m/s)(g/cm³)) and
            `elastic_impedance_K`; any other curve goes by its lower-case mnemonic.
        trace: index of the well's trace; for a deviated well, the one at the middle of its logs.
        path: (axis.count,) index of the trace at each sample, for a deviated well.
        notes: what was assumed or changed while reading it.
        aligned: its times are known to match the seismic, so a tie must not move it.
        derived_from: the wells that had a say in its times or curves, through the wavelet of its
            tie or the constants of elastic impedance. Set by `prepare`.
        origin: this well just before and just after `prepare`, by which that is undone.
        tops: marker name to two-way seconds, from the top down. A tie moves them with the logs.
        time_depth: (n, 2) rows of measured depth in metres and two-way seconds, both rising, over
            the logs and the checkshots beyond them. A tie moves the times. A well that was logged
            in depth also has the curve `measured_depth`, in metres.
    """

    name: str
    axis: TimeAxis
    curves: Mapping[str, Array]
    trace: int
    path: Array | None = None
    notes: tuple[str, ...] = ()
    aligned: bool = False
    derived_from: tuple[str, ...] = ()
    origin: "tuple[Well, Well] | None" = field(default=None, repr=False)
    tops: Mapping[str, float] = field(default_factory=dict)
    time_depth: Array | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name, values in self.curves.items():
            if np.shape(values) != (self.axis.count,):
                raise InputError(
                    f"Well {self.name}: curve {name} has shape {np.shape(values)}, but its time "
                    f"axis has {self.axis.count} samples."
                )

    def log(self, curve: str, axis: TimeAxis) -> Array:
        """A curve averaged onto other times, such as the seismic's.

        Args:
            curve: a key of `curves`.
            axis: the times wanted.

        Returns:
            (axis.count,) values in the curve's unit: NaN where nothing was logged, and
            throughout if the well has no such curve.
        """
        if curve not in self.curves:
            return np.full(axis.count, np.nan)
        return average_onto(np.asarray(self.curves[curve], dtype=np.float64), self.axis, axis)

    def valid(self, curve: str, axis: TimeAxis) -> Array:
        """The validity mask of `log`."""
        return np.isfinite(self.log(curve, axis))

    def traces_on(self, axis: TimeAxis) -> Array:
        """(axis.count,) index of the trace that the well is in at each sample of `axis`."""
        if self.path is None:
            return np.full(axis.count, self.trace)
        sample = interpolate(np.arange(self.axis.count, dtype=np.float64), self.axis, axis)
        return self.path[np.rint(sample).astype(int)]


@dataclass(frozen=True, eq=False)
class Tie:
    """How one well was matched to the seismic.

    Attributes:
        well: its name.
        correlation_before: of the synthetic and the seismic, with the well at its given times.
        correlation: the same after the shift and the stretch.
        shift: mean of `shifts` in seconds, positive downward.
        max_stretch: largest relative change of interval velocity; 0.05 is 5%.
        seismic: (samples,) the first channel along the well, on the seismic's axis.
        synthetic: (samples,) the same modelled from the tied logs; NaN outside the tie window.
        shifts: (samples,) seconds by which the logs moved; NaN outside the tie window.
        set_aside: it tied far worse than the others, so it stays unmoved and no method uses it.
    """

    well: str
    correlation_before: float
    correlation: float
    shift: float
    max_stretch: float
    seismic: Array = field(repr=False)
    synthetic: Array = field(repr=False)
    shifts: Array = field(repr=False)
    set_aside: bool = False
