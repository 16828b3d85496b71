"""Cases on the Hess salt model (Hess Corporation through SEG; Romero, Luiken and Ravasi)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter

from seisnet.core import Array, Case
from seisnet.datasets.blocky import blocky_case, nearest_class
from seisnet.datasets.common import data_file
from seisnet.physics import ricker

_LEAST_CELLS = 3000


def hess(seed: int = 0) -> Case:
    """The baseline at 8 ms, with its wavelet, a smoothed background and 11 classes given."""
    model = _model("baseline")
    values, counts = np.unique(model, return_counts=True)
    return hess_recipe([model], seed, values[counts > _LEAST_CELLS].tolist())


def hess_4d(seed: int = 0) -> Case:
    """Baseline and monitor, each with its own noise, and the baseline's background."""
    return hess_recipe([_model("baseline"), _model("monitor")], seed)


def hess_fluctuating(seed: int = 0) -> Case:
    """`hess` with thin beds that no class describes."""
    return with_fine_layers(hess(seed), seed)


def hess_missing_classes(seed: int = 0) -> Case:
    """`hess` with the classes of a short well: the seven softest, and the salt."""
    case = hess(seed)
    return with_classes(case, (*case.classes[:7], case.classes[-1]))


def hess_recipe(vintages: Sequence[Array], seed: int, classes: Sequence[float] = ()) -> Case:
    """Any models under an 8 Hz Ricker at 8 ms, with coloured noise at 10 dB."""
    return blocky_case(
        vintages,
        ricker(8, 0.008, 61),
        seed,
        snr_db=10,
        noise_smoothing=(2, 3),
        background_smoothing=12,
        classes=classes,
    )


def with_fine_layers(case: Case, seed: int) -> Case:
    """The case remade with 3% RMS of fluctuation, a sample or two thick; its classes stay."""
    blocky = case.truth.volumes["impedance"]
    beds = gaussian_filter(np.random.default_rng([seed, 1]).normal(size=blocky.shape), (20, 0.7))
    remade = hess_recipe([blocky * np.exp(0.03 * beds / beds.std())], seed, case.classes)
    volumes = {**case.truth.volumes, "impedance": remade.truth.volumes["impedance"]}
    return replace(remade, truth=replace(case.truth, volumes=volumes))


def with_classes(case: Case, classes: tuple[float, ...]) -> Case:
    """The case with other classes given; every true class becomes the nearest of them."""
    volumes = dict(case.truth.volumes)
    volumes["classes"] = nearest_class(volumes["impedance"], classes)
    return Case(case.survey, replace(case.truth, volumes=volumes), classes)


def _model(vintage: str) -> Array:
    return np.ascontiguousarray(np.load(data_file(f"hess/Hess_impedance_{vintage}.npy")).T)
