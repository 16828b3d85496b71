"""The seismic wavelet as a value."""

from dataclasses import dataclass

import numpy as np

from seisnet.core.arrays import Array
from seisnet.core.errors import InputError
from seisnet.core.numerics import sinc_resampling
from seisnet.core.time_axis import TimeAxis


@dataclass(frozen=True, eq=False)
class Wavelet:
    """A seismic wavelet, with time zero at its middle sample.

    Attributes:
        samples: (odd length,) the data's response to a reflection coefficient of 1, whatever the
            interval.
        interval: seconds between samples.
        derived_from: the wells that gave it its shape or scale, if any did.
    """

    samples: Array
    interval: float
    derived_from: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", np.asarray(self.samples, dtype=np.float64))
        if self.samples.ndim != 1 or len(self.samples) % 2 == 0:
            raise InputError("A wavelet needs an odd number of samples, centred on time zero.")
        if not (np.isfinite(self.samples).all() and self.samples.any() and self.interval > 0):
            raise InputError("A wavelet needs finite, non-zero amplitudes and a positive interval.")

    @property
    def centre(self) -> int:
        """Index of the sample at time zero."""
        return len(self.samples) // 2

    @property
    def times(self) -> Array:
        """Sample times in seconds, of the shape of `samples`."""
        return (np.arange(len(self.samples)) - self.centre) * self.interval

    def scaled(self, factor: float) -> "Wavelet":
        """This wavelet with its amplitudes multiplied by `factor`."""
        return Wavelet(self.samples * factor, self.interval, self.derived_from)

    def resampled(self, interval: float) -> "Wavelet":
        """This wavelet at `interval` seconds; what a coarser interval cannot carry is removed."""
        if np.isclose(interval, self.interval):
            return self
        half = int(np.ceil(self.centre * self.interval / interval - 1e-9))
        source = TimeAxis(self.times[0], self.interval, len(self.samples))
        target = TimeAxis(-half * interval, interval, 2 * half + 1)
        return Wavelet(self.samples @ sinc_resampling(source, target), interval, self.derived_from)
