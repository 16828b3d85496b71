"""Small layered models after those in the solvers' papers. They need no public data."""

from dataclasses import replace

import numpy as np

from seisnet.core import Array, Case, Horizon
from seisnet.datasets.blocky import blocky_case
from seisnet.datasets.hess import hess_recipe, with_classes, with_fine_layers
from seisnet.physics import ricker


def faulted(seed: int = 0) -> Case:
    """Six flat layers cut by a normal fault, with five true horizons (after Ravasi and Birnie).

    Wavelet, noise and background are those of `hess`. A horizon is absent where the fault cuts it.
    """
    classes = (3400.0, 4300.0, 5600.0, 4900.0, 6600.0, 7900.0)
    tops = np.array([35, 70, 100, 140, 175])
    trace, sample = np.ogrid[:200, :220]
    dropped = trace > 70 + 0.3 * sample
    layer = np.searchsorted(tops, sample - 12 * dropped, side="right")
    case = hess_recipe([np.array(classes)[layer]], seed, classes)
    horizons = []
    for upper in range(len(tops)):
        contact = (layer[:, :-1] == upper) & (layer[:, 1:] == upper + 1)
        contact &= dropped[:, :-1] == dropped[:, 1:]
        depth = np.where(contact.any(1), contact.argmax(1) + 0.5, np.nan)
        horizons.append(Horizon(f"{upper + 1}_over_{upper + 2}", depth * case.survey.axis.interval))
    return replace(case, truth=replace(case.truth, horizons=tuple(horizons)))


def faulted_fluctuating(seed: int = 0) -> Case:
    """`faulted` with thin beds that no class describes."""
    return with_fine_layers(faulted(seed), seed)


def faulted_missing_classes(seed: int = 0) -> Case:
    """`faulted` with the classes of a well that stops in the fourth layer."""
    case = faulted(seed)
    return with_classes(case, case.classes[:4])


def six_segments(seed: int = 0) -> Case:
    """Six segments of four rocks; 30 Hz at 2 ms, white noise at 1 dB (after Jahanjooy et al.)."""
    classes = (4000.0, 5000.0, 6200.0, 7500.0)
    trace, sample = np.ogrid[:200, :200]
    dome = 28 * np.exp(-(((trace - 100) / 45) ** 2))
    tops = [32 + 0.06 * trace, 92 - dome, 128 - 0.7 * dome, 178 - 0.1 * trace]
    rock = np.array([0, 1, 2, 1, 3])[sum(sample >= top for top in tops)]
    rock[(sample >= tops[1]) & (sample < 80)] = 0  # a soft cap in the crest of the dome
    model = np.array(classes)[rock]
    return blocky_case(
        [model], ricker(30, 0.002), seed, snr_db=1, background_smoothing=12, classes=classes
    )


def moving_body(seed: int = 0) -> Case:
    """Three vintages of a soft body that rises 3 samples, then loses 4 from its base.

    After Chamorro Riascos and Espinos Chavez: 20 Hz at 4 ms, white noise at 6 dB.
    """
    trace, sample = np.ogrid[:160, :160]
    tops = [25 + 0.05 * trace, 52 + 4 * np.sin(trace / 30), 112 - 0.04 * trace, 138 + 0 * trace]
    layers = np.array([3600.0, 4300, 5200, 6100, 7000])[sum(sample >= top for top in tops)]

    def frame(top: float, base: float) -> Array:
        height = (2 * sample - top - base) / (base - top)
        return np.where(((trace - 80) / 40) ** 2 + height**2 <= 1, 4000.0, layers)

    frames = [frame(70, 98), frame(67, 95), frame(67, 91)]
    return blocky_case(frames, ricker(20, 0.004), seed, snr_db=6, background_smoothing=10)
