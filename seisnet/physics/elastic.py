"""Elastic impedance and the empirical relations between elastic logs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch

from seisnet.core import Array
from seisnet.physics.reflectivity import aki_richards_weights


@dataclass(frozen=True)
class ElasticReference:
    """The constants of normalised elastic impedance: m/s, m/s, g/cm³ and K = (Vs/Vp)²."""

    vp: float
    vs: float
    density: float
    k: float

    @classmethod
    def mean_of(cls, vp: Array, vs: Array, density: Array) -> "ElasticReference":
        """Means over the samples that are not NaN."""
        return cls(*(float(np.nanmean(log)) for log in (vp, vs, density, (vs / vp) ** 2)))


def elastic_impedance(
    vp: Array, vs: Array, density: Array, angles: Sequence[float], reference: ElasticReference
) -> Array:
    """Normalised elastic impedance in (m/s)(g/cm³): (..., samples) to (..., angles, samples).

    EI(θ) = Vp0 ρ0 (Vp/Vp0)^a (Vs/Vs0)^b (ρ/ρ0)^c, with the Aki-Richards weights as exponents.
    Vs is floored at 1% of its reference, since a fluid has no finite elastic impedance.
    """
    radians = torch.tensor(np.radians(np.asarray(angles, dtype=np.float64)))
    exponents = aki_richards_weights(radians, reference.k).numpy()
    ratios = [vp / reference.vp, np.maximum(vs / reference.vs, 0.01), density / reference.density]
    return reference.vp * reference.density * np.exp(exponents @ np.log(np.stack(ratios, -2)))


def gardner_density(vp: Array) -> Array:
    """Gardner's relation: density in g/cm³ from Vp in m/s."""
    return 0.31 * vp**0.25


def mudrock_vs(vp: Array) -> Array:
    """Castagna's mudrock line in m/s, floored at Vp/6 where soft sediment leaves its range."""
    return np.maximum(0.8621 * vp - 1172.4, vp / 6)
