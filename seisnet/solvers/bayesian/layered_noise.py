"""Noise that is white down each trace, alike along the layers, and the same in any tile."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from seisnet.core import Array

_WAVES = 96
_ROUGHEST = 0.06  # the share of the spectrum that is left out, since it shows as vertical streaks
_FINER = 4  # steps of a walk for each sample
_PERIOD = 1.5  # trace lengths of geological time after which a walk's steps repeat


@dataclass(frozen=True, eq=False)
class LayeredNoise:
    """Plane waves across the map, whose amplitudes are random walks in geological time.

    A sample is the walk's rise over the ages that it spans, so samples of one trace are independent
    however the layers stretch. The correlation is close to exp(-distance / reach).

    Attributes:
        seed: the run's, and the realisation's number.
        reach: in columns.
        aspect: the distance between rows, in units of that between columns.
    """

    seed: tuple[int, int]
    reach: float
    aspect: float
    _walks: dict[int, Array] = field(default_factory=dict, repr=False)

    def white(self, places: Array, ages: Array, streams: Iterable[int], size: int) -> Array:
        """(n, streams, size) of unit variance, with the traces in the middle of `size`.

        Args:
            places: (n, 2) rows and columns.
            ages: (n, samples) geological time in samples.
            streams: numbers of independent fields; each must always be asked for at one `size`.
            size: at least the number of samples.
        """
        count, period = ages.shape[1], int(_PERIOD * _FINER * size)
        ramp, before = np.arange(size + 1), (size - count) // 2
        lead = np.pad(ages - ramp[:count], ((0, 0), (before, size + 1 - count - before)), "edge")
        edges = np.rint(_FINER * lead + (_FINER - 1) * ramp + 0.01).astype(np.int32)
        edges = np.maximum.accumulate(edges, axis=1) + ramp.astype(np.int32)
        turns, steps = np.divmod(edges, period)
        turns, scale = turns.astype(np.float32), np.diff(edges).astype(np.float32) ** -0.5
        phases = (places * (self.aspect, 1)) @ self._wavenumbers
        waves = (np.hstack([np.cos(phases), np.sin(phases)]) / _WAVES**0.5).astype(np.float32)
        fields = []
        for stream in streams:
            walk = waves @ self._walk(stream, period)
            fields.append(np.diff(np.take_along_axis(walk, steps, 1) + turns * walk[:, -1:]))
        return np.stack(fields, 1) * scale[:, None]

    @cached_property
    def _wavenumbers(self) -> Array:
        """(2, waves), one from each equal share of the spectrum."""
        random = np.random.default_rng([*self.seed, 0])
        beyond = (np.arange(_WAVES) + 1 - random.random(_WAVES)) / _WAVES
        beyond = _ROUGHEST + (1 - _ROUGHEST) * beyond
        angles = 2 * np.pi * random.random(_WAVES)
        return np.sqrt(beyond**-2 - 1) / self.reach * np.stack([np.sin(angles), np.cos(angles)])

    def _walk(self, stream: int, period: int) -> Array:
        if stream not in self._walks:
            random = np.random.default_rng([*self.seed, 1 + stream])
            steps = random.standard_normal((2 * _WAVES, period + 1), np.float32)
            steps[:, 0] = 0
            self._walks[stream] = np.cumsum(steps, axis=1, out=steps)
        return self._walks[stream]
