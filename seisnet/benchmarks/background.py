"""What the structural model and processing velocities add to the background, and what they cost."""

import time
import tracemalloc
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from seisnet.benchmarks.summary import Row
from seisnet.core import Array, Case, Geometry, Survey, Well
from seisnet.core.time_axis import average_onto
from seisnet.datasets import load_case
from seisnet.wells.background.baseline import wells_only
from seisnet.wells.background.build import build_background
from seisnet.wells.structure.layers import forget_layers
from seisnet.wells.structure.model import Structure

_CASES = ("synthetic", "synthetic_3d", "marmousi2", "marmousi2_few_wells", "marmousi2_mismatch")
_SMOOTHING = 0.02  # seconds; the Gaussian halves the amplitude at 9 Hz
# Gaussian widths, as a share of the survey's side and in seconds:
_VELOCITY_BLUR, _ERROR_BLUR = (0.03, 0.1), (0.1, 0.3)
_VELOCITY_ERROR = 0.03
_LARGE_SIDE, _LARGE_WELLS = 708, 20  # 501,264 traces


def background_against_constant_time() -> list[Row]:
    """RMSE of ln(impedance) in the low frequencies, which are all that a background is for."""
    rows: list[Row] = []
    for name in _CASES:
        case = load_case(name)
        survey, axis = case.survey, case.survey.axis
        truth = average_onto(case.truth.volumes["impedance"], survey.output_axis, axis)
        guided = replace(survey, velocity=processing_velocity(case))
        models = {
            "along the structure": build_background(survey)["impedance"],
            "with velocities": build_background(guided)["impedance"],
            "at constant time": wells_only(survey, "impedance", axis),
        }
        row: Row = {"case": name}
        for label, model in models.items():
            error = gaussian_filter1d(np.log(model[:] / truth), _SMOOTHING / axis.interval)
            row[f"RMSE {label}"] = float(np.sqrt(np.mean(error**2)))
        rows.append(row)
    return rows


def processing_velocity(case: Case, seed: int = 0) -> Array:
    """(traces, samples) the case's true Vp, smoothed, and made wrong by a smooth 3% RMS."""
    survey, volumes = case.survey, case.truth.volumes
    geometry, axis = survey.geometry, survey.axis
    vp = volumes["impedance"][:] / volumes["density"][:]
    vp = geometry.to_grid(average_onto(vp, survey.output_axis, axis))
    side = max(geometry.grid.shape)
    blur, roughness = (
        (share * side * geometry.is_cube, share * side, seconds / axis.interval)
        for share, seconds in (_VELOCITY_BLUR, _ERROR_BLUR)
    )
    error = gaussian_filter(np.random.default_rng(seed).standard_normal(vp.shape), roughness)
    error *= _VELOCITY_ERROR / np.sqrt(np.mean(error**2))
    return geometry.from_grid(gaussian_filter(vp, blur, mode="nearest") * (1 + error))


def structure_cost() -> list[Row]:
    """Seconds and the most memory allocated for the structural model, after compilation."""
    Structure.of(load_case("synthetic").survey)
    surveys = {name: load_case(name).survey for name in ("f3", "volve")}
    rows: list[Row] = []
    for name, survey in (surveys | {"large": _mirrored(surveys["volve"])}).items():
        row: Row = {"case": name, "traces": survey.geometry.count}
        forget_layers()
        started = time.perf_counter()
        Structure.of(survey)
        row["seconds"] = time.perf_counter() - started
        forget_layers()
        tracemalloc.start()  # slow, so not while it is timed
        Structure.of(survey)
        row["MB"] = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        rows.append(row)
    return rows


class _Mirrored:
    """A cube reflected again and again, until it fills a larger square."""

    def __init__(self, survey: Survey) -> None:
        self.seismic, grid = survey.seismic[:], np.asarray(survey.geometry.grid)
        wider = [(0, _LARGE_SIDE - count) for count in grid.shape]
        self.traces = np.pad(grid, wider, "reflect").ravel()
        self.shape = (len(self.traces), *self.seismic.shape[1:])

    def __getitem__(self, index: Array, /) -> Array:
        return self.seismic[self.traces[index]]


def _mirrored(survey: Survey) -> Survey:
    geometry = Geometry.regular(_LARGE_SIDE, _LARGE_SIDE, 12.5)
    sites = np.random.default_rng(0).choice(geometry.count, _LARGE_WELLS, replace=False)
    wells = tuple(Well(f"W{site}", survey.axis, {}, int(site)) for site in sites)
    return Survey(_Mirrored(survey), survey.axis, geometry, wells)
