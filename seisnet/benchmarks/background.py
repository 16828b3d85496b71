"""What following the structure adds to the background model."""

import time

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seisnet.core.time_axis import average_onto
from seisnet.datasets import load_case
from seisnet.wells.background.baseline import wells_only
from seisnet.wells.background.build import build_background

_CASES = ("synthetic", "marmousi2", "marmousi2_few_wells", "marmousi2_mismatch")
_SMOOTHING = 0.02  # seconds; the Gaussian halves the amplitude at 9 Hz


def background_against_constant_time() -> list[dict[str, str | float]]:
    """RMSE of ln(impedance) in the low frequencies, which are all that a background is for."""
    rows: list[dict[str, str | float]] = []
    for name in _CASES:
        case = load_case(name)
        survey, axis = case.survey, case.survey.axis
        truth = average_onto(case.truth.volumes["impedance"], survey.output_axis, axis)
        started = time.perf_counter()
        models = {"along the structure": build_background(survey)["impedance"][:]}
        seconds = time.perf_counter() - started
        models["at constant time"] = wells_only(survey, "impedance", axis)[:]
        row: dict[str, str | float] = {"case": name}
        for label, model in models.items():
            error = gaussian_filter1d(np.log(model / truth), _SMOOTHING / axis.interval)
            row[f"RMSE {label}"] = float(np.sqrt(np.mean(error**2)))
        rows.append(row | {"seconds": seconds})
    return rows
