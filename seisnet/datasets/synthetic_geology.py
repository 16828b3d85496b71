"""Seeded geology: a folded, faulted and eroded clastic basin with a channel and a gas sand."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array, TimeAxis

_COLUMN_STEP = 0.0005  # seconds between the samples of a stratigraphic column
_UNCONFORMITY, _CHANNEL, _RESERVOIR = 0.36, 0.2, 0.64  # depths, as fractions of the section
_RESERVOIR_THICKNESS = 0.036
_TRAP = 0.2  # half-width of the dome that holds the gas, as a fraction of the map


@dataclass(frozen=True)
class _Swell:
    """A smooth random surface of about unit height over the unit square."""

    wavenumbers: Array
    phases: Array

    @classmethod
    def random(cls, rng: np.random.Generator, cycles: float) -> "_Swell":
        azimuth = rng.uniform(-1.1, 1.1, 4)
        size = 2 * np.pi * cycles * np.linspace(0.6, 1.5, 4)
        return cls(size * np.stack([np.cos(azimuth), np.sin(azimuth)]), rng.uniform(0, 7, 4))

    def __call__(self, u: Array, v: Array) -> Array:
        angle = u * self.wavenumbers[0] + v * self.wavenumbers[1] + self.phases
        return np.sin(angle).sum(axis=-1, keepdims=True) / 2


class Basin:
    """Rock properties as a function of map position and two-way time.

    Each point is restored to where it was laid down, by undoing the faults and then the folds, and
    takes the lithology of a random stratigraphic column there. Compaction follows present depth.

    Args:
        axis: the times that the geology should fill.
        width: traces along the longer side, which bounds the dips so that they do not alias.
    """

    def __init__(self, rng: np.random.Generator, axis: TimeAxis, width: int) -> None:
        self._top, self._height = axis.start, axis.count * axis.interval
        self._relief = min(self._height, 0.8 * width * axis.interval)
        self._ages = np.arange(-1, 4, _COLUMN_STEP / self._height) * self._height
        self._sand, self._lime, self._pinch, self._porosity = _column(rng, len(self._ages))
        self._folds, self._erosion, self._facies, self._meander = (
            _Swell.random(rng, cycles) for cycles in (1.8, 1.1, 0.9, 1.3)
        )
        self._crest, self._channel = rng.uniform(0.42, 0.58), rng.uniform(0.25, 0.75)
        self._tilt = rng.choice([-1, 1]) * rng.uniform(0.14, 0.22)
        # Position, lean, strike and throw of normal faults that dip away from the crest.
        self._faults = [
            (self._crest + side * rng.uniform(0.2, 0.32), side * rng.uniform(0.1, 0.16), *rest)
            for side, *rest in zip(
                (-1, 1), rng.uniform(-0.2, 0.2, 2), rng.uniform(0.025, 0.045, 2), strict=True
            )
        ]

    def properties(self, u: Array, v: Array, times: Array) -> Array:
        """(3, n, samples) Vp, Vs (m/s) and density (g/cm³) at (n,) map positions from 0 to 1."""
        u, v, depth = u[:, None], v[:, None], (times - self._top)[None]
        restored = self._unfaulted(u, v, depth)
        surface = _UNCONFORMITY * self._height + 0.022 * self._relief * self._erosion(u, v)
        old = restored > surface
        drape = (surface - _UNCONFORMITY * self._height) * np.clip(restored / surface, 0.3, 1)
        folded = restored - self._structure(u, v) * (0.75 + 0.4 * restored / self._height)
        age = np.where(old, folded + 1.5 * self._height, restored - drape)

        def column(values: Array) -> Array:
            return np.interp(age, self._ages, values)

        facies = self._facies(u, v)
        sand = np.clip(column(self._sand) + 0.3 * facies * column(self._pinch), 0, 1)
        lime = column(self._lime) * old

        thickness = min(_RESERVOIR_THICKNESS, 0.12 * self._height)
        below_top = (folded - _RESERVOIR * self._height) / thickness
        reservoir = old & (below_top > 0) & (below_top < 1)
        seal = old & (below_top > -0.8) & (below_top <= 0)
        sand = np.where(reservoir, 0.8 + 0.2 * sand, np.where(seal, 0.1 * sand, sand))
        lime = lime * ~(reservoir | seal)
        gas = reservoir & (depth < self._contact(thickness)) & (np.abs(u - self._crest) < _TRAP)

        across = (u - self._channel - 0.07 * self._meander(0 * u, v)) / 0.075
        into = (age - _CHANNEL * self._height) / thickness
        channel = ~old & (into > 0) & (into < 1 - across**2)
        sand = np.where(channel, 1.0, sand)
        stiffness = 0.022 * column(self._porosity) + 0.012 * facies + 0.05 * old + 0.07 * channel
        return _rock(depth + self._top, sand, lime, stiffness, gas)

    def _structure(self, u: Array, v: Array) -> Array:
        """Seconds by which the old beds are folded downward: a dome on a rippled, tilted flank."""
        dome = np.exp(-(((u - self._crest) / 0.17) ** 2) - ((v - 0.5) / 0.35) ** 2)
        return self._relief * (self._tilt * (u - 0.5) + 0.014 * self._folds(u, v) - 0.1 * dome)

    def _contact(self, thickness: float) -> float:
        """The flat base of the gas, in seconds below the top of the section."""
        u = self._crest + np.linspace(-_TRAP, _TRAP, 41)[:, None]
        top = self._structure(u, np.full_like(u, 0.5))[:, 0]
        spill = min(top[0], top[-1])
        return _RESERVOIR * self._height + float(min(top.min() + 0.9 * thickness, spill))

    def _unfaulted(self, u: Array, v: Array, depth: Array) -> Array:
        fraction = depth / self._height
        growth = np.clip((fraction - 0.15) / 0.35, 0, 1)  # the faults die out upward
        for position, lean, strike, throw in self._faults:
            beyond = (u - position - lean * (fraction - 0.6) - strike * (v - 0.5)) * np.sign(lean)
            depth = depth - throw * self._relief * growth * (beyond > 0)
        return depth


def _column(rng: np.random.Generator, count: int) -> tuple[Array, Array, Array, Array]:
    """Sand and limestone fractions, lateral change of sand, and a porosity term; each (count,)."""
    thickness = np.maximum(rng.lognormal(np.log(0.011), 0.7, count), 0.002)
    bed = np.searchsorted(np.cumsum(thickness), np.arange(count) * _COLUMN_STEP)

    def drift(seconds: float) -> Array:
        series = gaussian_filter1d(rng.standard_normal(count), seconds / _COLUMN_STEP)
        return series / series.std()

    sandy = rng.standard_normal(count)[bed] + 0.6 * drift(0.03)
    lime = (rng.random(count) < 0.12) & (thickness < 0.016)
    return (
        1 / (1 + np.exp(1 - 2.5 * sandy)),
        (lime * rng.uniform(0.4, 0.9, count))[bed],
        rng.standard_normal(count)[bed],
        0.8 * rng.standard_normal(count)[bed] + 0.7 * drift(0.025),
    )


def _rock(time: Array, sand: Array, lime: Array, stiffness: Array, gas: Array) -> Array:
    """Mix shale, sandstone and limestone, each with its own compaction trend.

    Shear velocity follows the Greenberg-Castagna lines and density Gardner-type power laws. Gas
    slows and lightens the sand and leaves its shear modulus as it is.
    """
    fractions = np.stack([(1 - sand) * (1 - lime), sand * (1 - lime), lime])
    compaction = 1 - np.exp(-time / 2)
    trends = np.stack([1.65 + 2.0 * compaction, 1.85 + 2.7 * compaction, 2.9 + 2.4 * compaction])
    vp = trends * np.exp(stiffness)  # km/s
    vs = [0.770 * vp[0] - 0.867, 0.804 * vp[1] - 0.856, (1.017 - 0.055 * vp[2]) * vp[2] - 1.031]
    densities = [1.75 * vp[0] ** 0.265, 1.66 * vp[1] ** 0.261, 1.36 * vp[2] ** 0.386]
    lighter = np.where(gas, 0.9, 1.0)
    return np.stack(
        [
            1000 / (fractions / vp).sum(axis=0) * np.where(gas, 0.8, 1.0),
            1000 / (fractions / np.stack(vs)).sum(axis=0) / np.sqrt(lighter),
            (fractions * np.stack(densities)).sum(axis=0) * lighter,
        ]
    )
