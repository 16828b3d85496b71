"""Elastic impedance and the empirical relations between elastic logs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch

from seisnet.core import Array
from seisnet.physics.reflectivity import aki_richards_weights


@dataclass(frozen=True)
class ElasticReference:
    """The constants that normalise elastic impedance, so that it has one unit at every angle.

    Attributes:
        vp: P velocity in m/s.
        vs: S velocity in m/s.
        density: in g/cm³.
        k: (Vs/Vp)².
    """

    vp: float
    vs: float
    density: float
    k: float

    @classmethod
    def mean_of(cls, vp: Array, vs: Array, density: Array) -> "ElasticReference":
        """The means of three logs, over the samples that are not NaN.

        Args:
            vp: P velocity in m/s, of any shape.
            vs: S velocity in m/s, of the same shape.
            density: in g/cm³, of the same shape.

        Returns:
            The reference, whose `k` is the mean of (Vs/Vp)².
        """
        return cls(*(float(np.nanmean(log)) for log in (vp, vs, density, (vs / vp) ** 2)))


def elastic_impedance(
    vp: Array, vs: Array, density: Array, angles: Sequence[float], reference: ElasticReference
) -> Array:
    """Normalised elastic impedance at each angle of incidence.

    EI(θ) = Vp0 ρ0 (Vp/Vp0)^a (Vs/Vs0)^b (ρ/ρ0)^c, with the Aki-Richards weights as exponents.
    Vs is floored at 1% of its reference, since a fluid has no finite elastic impedance.

    Args:
        vp: (..., samples) P velocity in m/s.
        vs: (..., samples) S velocity in m/s.
        density: (..., samples) in g/cm³.
        angles: incidence in degrees.
        reference: Vp0, Vs0, ρ0 and K.

    Returns:
        (..., angles, samples) in (m/s)(g/cm³). At 0° it is the acoustic impedance.
    """
    radians = torch.tensor(np.radians(np.asarray(angles, dtype=np.float64)))
    exponents = aki_richards_weights(radians, reference.k).numpy()
    ratios = [vp / reference.vp, np.maximum(vs / reference.vs, 0.01), density / reference.density]
    return reference.vp * reference.density * np.exp(exponents @ np.log(np.stack(ratios, -2)))


def gardner_density(vp: Array) -> Array:
    """Gardner's relation, ρ = 0.31 Vp^¼.

    Args:
        vp: P velocity in m/s, of any shape.

    Returns:
        Density in g/cm³, of the same shape.
    """
    return 0.31 * vp**0.25


def mudrock_vs(vp: Array) -> Array:
    """Castagna's mudrock line, Vs = 0.8621 Vp - 1172.4.

    Args:
        vp: P velocity in m/s, of any shape.

    Returns:
        S velocity in m/s, floored at Vp/6 where soft sediment leaves the line's range.
    """
    return np.maximum(0.8621 * vp - 1172.4, vp / 6)
