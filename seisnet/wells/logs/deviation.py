"""A well's path through the ground."""

from dataclasses import dataclass, replace

import numpy as np

from seisnet.core import Array


@dataclass(frozen=True, eq=False)
class Track:
    """Stations in metres: measured depth, vertical depth below its zero, and (n, 2) map offsets.

    Attributes:
        head: x and y of the first station, if the file gives coordinates.
        kb: elevation of the depth reference above sea level, if the file implies it.
        start: the measured depth at which the file's stations start.
        true_north: the offsets come from azimuths that count from true north.
        assumed_unit: the unit of its depths in metres, if neither the file nor a key gave it.
    """

    md: Array
    tvd: Array
    offsets: Array
    head: Array | None = None
    kb: float | None = None
    start: float = 0.0
    true_north: bool = False
    assumed_unit: float | None = None

    @classmethod
    def vertical(cls) -> "Track":
        return cls(np.array([0.0, 1.0]), np.array([0.0, 1.0]), np.zeros((2, 2)))

    @property
    def deviated(self) -> bool:
        return bool(np.abs(self.offsets).max() > 1)

    def tvd_at(self, md: Array) -> Array:
        return extended(md, self.md, self.tvd)

    def turned(self, degrees: float) -> "Track":
        """This track with `degrees` added to every azimuth."""
        cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        return replace(self, offsets=self.offsets @ np.array([[cosine, -sine], [sine, cosine]]))

    def md_at(self, tvd: Array) -> Array:
        """Where the well first reaches each vertical depth."""
        deepest = np.maximum.accumulate(self.tvd)
        rising = np.flatnonzero(np.diff(deepest, prepend=-np.inf) > 0)
        return extended(tvd, self.tvd[rising], self.md[rising])

    def offsets_at(self, md: Array) -> Array:
        return np.stack([extended(md, self.md, offset) for offset in self.offsets.T], axis=1)


def extended(x: Array, known_x: Array, known_y: Array, slope: float | None = None) -> Array:
    """Linear interpolation that carries on past both ends, at `slope` or the end segments' own."""
    ends = np.diff(known_y)[[0, -1]] / np.diff(known_x)[[0, -1]] if slope is None else (slope,) * 2
    beyond = np.minimum(x - known_x[0], 0) * ends[0] + np.maximum(x - known_x[-1], 0) * ends[1]
    return np.interp(x, known_x, known_y) + beyond


def minimum_curvature(md: Array, inclination: Array, azimuth: Array) -> Track:
    """The path of arcs through stations in metres and radians; the hole starts vertical."""
    if md[0] > 0:
        md, inclination, azimuth = (np.insert(v, 0, 0) for v in (md, inclination, azimuth))
    sideways = np.sin(inclination)
    heading = np.stack(
        [sideways * np.sin(azimuth), sideways * np.cos(azimuth), np.cos(inclination)], 1
    )
    dogleg = np.arccos((heading[1:] * heading[:-1]).sum(axis=1).clip(-0.999, 1)).clip(1e-9)
    steps = (np.diff(md) * np.tan(dogleg / 2) / dogleg)[:, None] * (heading[1:] + heading[:-1])
    places = np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])
    return Track(md, places[:, 2] + md[0], places[:, :2])
