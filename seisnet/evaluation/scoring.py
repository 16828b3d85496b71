"""Scoring a result against the truth and the blind wells, beside the floors that it must beat."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array, Case, Result, Survey, TimeAxis, Truth, Well
from seisnet.core.survey import along_path
from seisnet.core.target import unit_of
from seisnet.core.time_axis import average_onto
from seisnet.evaluation.band import Band, in_band_correlation, scoring_band
from seisnet.evaluation.blindness import curves_in_background
from seisnet.evaluation.data_fit import data_misfit, seismic_match
from seisnet.evaluation.label_metrics import labelling_scores
from seisnet.evaluation.metrics import coverage, pcc, r2, rmse, ssim
from seisnet.wells import complete_curves
from seisnet.wells.background.baseline import wells_only

Row = dict[str, Any]
FLOORS = ("wells_only", "smoothed_wells")
_FEWEST_SAMPLES = 5
_SMOOTHING = 0.02  # s, the Gaussian's σ of the smoothed wells
_SHIFTS = np.arange(-12, 13) / 1e3  # s that a log may move for the in-band correlation


def score(result: Result, case: Case) -> dict[str, Any]:
    """Score a result against what its method did not see, beside two floors.

    The floors are the logs interpolated at constant time without the seismic (`wells_only`), and
    those smoothed in time by a Gaussian of 20 ms (`smoothed_wells`).

    Args:
        result: volumes on the traces of `case.survey`.
        case: the survey, prepared if the data misfit is wanted, and its truth.

    Returns:
        Whichever of these the case allows, as plain values.

        - `scores`, `wells_only`, `smoothed_wells`: for each true volume, `pcc`, `r2` and the
          in-band correlation `in_band`, averaged over the traces without a training well;
          `rmse` (of the logarithm, for rock properties), `ssim` and the 90% `coverage`.
        - `blind_wells`: a row for each blind well and curve, with `pcc`, `r2`, `rmse`, `in_band`,
          `whole_log_rmse` and `coverage`, and each floor's under its name, as in `wells_only_r2`.
          A row has `in_background` if the background was made from that log: it is then not blind.
        - `band_hz`: the corners of the in-band correlation.
        - `seismic_match`: the correlation of the seismic with the result's reflectivity under the
          wavelet that fits best; the mean of `seismic_match_by_stack` if there are several.
        - `data_misfit`: RMS of modelled minus recorded seismic, over the RMS of the recorded.

    Example:
        >>> case = seisnet.load_case("synthetic")
        >>> found = seisnet.score(seisnet.invert(case, "least_squares"), case)
        >>> found["scores"]["impedance"]["r2"] > found["smoothed_wells"]["impedance"]["r2"]
        True
    """
    survey, truth = case.survey, case.truth
    rows = []
    for well in truth.wells:
        logs = estimates_along(result, survey, well.traces_on(result.axis))
        own = well_scores(logs, result.axis, complete_curves(well, survey), survey, truth)
        rows += flagged(own, well, survey)
    matches = seismic_match(result, survey, truth.match_window)
    band = scoring_band(survey) if survey.wells or truth.wells or truth.volumes else None
    found = {
        **(_section_scores(result, survey, truth, band) if band else {}),
        "blind_wells": rows,
        "band_hz": band and list(band),
        "seismic_match": float(np.mean(matches)) if matches else None,
        "seismic_match_by_stack": matches if len(matches) > 1 else None,
        "data_misfit": data_misfit(result, survey),
    }
    return {name: value for name, value in found.items() if value not in ({}, [], None)}


def estimates_along(result: Result, survey: Survey, path: Array) -> dict[str, Array]:
    """The target's curves and their standard deviations along (samples,) trace indices.

    Of several vintages, the first is the one that the logs describe.
    """
    volumes = dict(result.volumes)
    if not survey.angles and "impedance_1" in volumes:
        volumes["impedance"] = volumes["impedance_1"]
    return {
        name: along_path(volume, path)
        for name, volume in volumes.items()
        if name.removesuffix("_std") in survey.target.curves
    }


def well_scores(
    logs: Mapping[str, Array], axis: TimeAxis, well: Well, survey: Survey, truth: Truth
) -> list[Row]:
    """A row for each of the target's curves; `logs` holds the estimates along `well`."""
    rows, band = [], scoring_band(survey)
    scored = _within(axis, truth.window)
    to_base = _within(axis, truth.window and (truth.window[0], np.inf))
    traces, path = np.unique(well.traces_on(axis), return_inverse=True)
    for curve in survey.target.curves:
        log = well.log(curve, axis)
        measured = np.where(scored, log, np.nan)
        if curve not in logs or not is_scorable(well, curve, axis, truth):
            continue
        moved = np.array([_shifted(well, shift).log(curve, axis) for shift in _SHIFTS])
        moved = np.where(scored, moved, np.nan)
        floors = _floors(survey, curve, axis, traces)
        estimates = {"": logs[curve]} | {f"{n}_": along_path(f, path) for n, f in floors.items()}
        row = {"well": well.name, "curve": curve, "samples": int(np.isfinite(measured).sum())}
        for prefix, estimate in estimates.items():
            std = None if prefix else logs.get(f"{curve}_std")
            found = _trace_scores(curve, estimate, measured, std)
            found["in_band"] = float(np.fmax.reduce(_in_band(curve, estimate, moved, axis, band)))
            whole = np.where(to_base, log, np.nan)
            found["whole_log_rmse"] = rmse(estimate, whole, logarithmic=bool(unit_of(curve)))
            row |= {prefix + key: value for key, value in found.items()}
        rows.append(row)
    return rows


def is_scorable(well: Well, curve: str, axis: TimeAxis, truth: Truth) -> bool:
    """Whether enough of the log lies on `axis`, in the window that the case scores."""
    return bool((well.valid(curve, axis) & _within(axis, truth.window)).sum() >= _FEWEST_SAMPLES)


def flagged(rows: list[Row], well: Well, survey: Survey) -> list[Row]:
    """The `rows` of one well, with `in_background` where its log is in the survey's background."""
    seen = curves_in_background(well, survey) if rows else set()
    return [row | {"in_background": True} if row["curve"] in seen else row for row in rows]


def with_means(rows: list[Row]) -> list[Row]:
    """`rows` of wells, followed by the mean over the wells for each curve.

    A mean's `samples` is their total, and its `pooled_coverage` counts each of those once.
    """
    means = []
    for curve in dict.fromkeys(row["curve"] for row in rows):
        own = [row for row in rows if row["curve"] == curve]
        keys = dict.fromkeys(key for row in own for key in row if key not in ("well", "curve"))
        columns = {key: np.array([row.get(key) for row in own], float) for key in keys}
        mean: Row = {key: known_mean(values) for key, values in columns.items()}
        if "samples" in columns:
            mean["samples"] = int(np.nansum(columns["samples"]))
            inside = columns.get("coverage", np.nan) * columns["samples"]
            if (counted := np.isfinite(inside)).any():
                pooled = inside[counted].sum() / columns["samples"][counted].sum()
                mean["pooled_coverage"] = float(pooled)
        if "in_background" in mean:
            mean["in_background"] = True
        means.append({"well": "mean", "curve": curve, **mean})
    return rows + means


def known_mean(values: Array) -> float:
    """The mean of the values that are not NaN; NaN if there are none."""
    return float(np.nanmean(values)) if np.isfinite(values).any() else float("nan")


def _section_scores(result: Result, survey: Survey, truth: Truth, band: Band) -> dict[str, Row]:
    axis, wells = result.axis, {well.trace for well in survey.wells}
    scored = _within(axis, truth.window)
    if truth.axis is None or len(wells) == survey.geometry.count or not scored.any():
        return {}
    blind = np.ones(survey.geometry.count, bool)
    blind[list(wells)] = False
    true_axis = truth.axis

    def true_volume(values: Array) -> Array:
        return average_onto(values, true_axis, axis)[:, scored]

    def scores_of(name: str, estimate: Array, true: Array, std: Array | None = None) -> Row:
        estimate, std = estimate[:, scored], std if std is None else std[blind][:, scored]
        return _trace_scores(name, estimate[blind], true[blind], std) | {
            "rmse": rmse(estimate, true),
            "ssim": ssim(estimate, true),
            "in_band": known_mean(_in_band(name, estimate[blind], true[blind], axis, band)),
        }

    found: dict[str, Row] = {name: {} for name in ("scores", *FLOORS)}
    for name in (name for name in truth.volumes if name in result.volumes):
        estimate, true = result.volumes[name][:], true_volume(truth.volumes[name])
        if name == "classes":
            labels = estimate[:, scored].astype(int), np.rint(true).astype(int)
            found["scores"][name] = labelling_scores(*labels)
        elif unit_of(name):
            std = result.volumes[f"{name}_std"][:] if f"{name}_std" in result.volumes else None
            found["scores"][name] = scores_of(name, estimate, true, std)
            for floor, volume in _floors(survey, name, axis, slice(None)).items():
                found[floor][name] = scores_of(name, volume, true)
    if not survey.angles and {"impedance_1", "impedance_2"} <= set(found["scores"]):
        ours, true = (
            volumes["impedance_2"][:] / volumes["impedance_1"][:]
            for volumes in (result.volumes, truth.volumes)
        )
        found["scores"]["change_2"] = {"rmse": rmse(ours[:, scored], true_volume(true))}
    return found


def _floors(survey: Survey, curve: str, axis: TimeAxis, traces: Array | slice) -> dict[str, Array]:
    """Each of `FLOORS` at `traces`, (n, axis.count); none if no training well has the curve."""
    if not any(well.valid(curve, axis).any() for well in survey.wells):
        return {}
    plain = wells_only(survey, curve, axis)[traces]
    smoothed = gaussian_filter1d(plain, _SMOOTHING / axis.interval)
    return dict(zip(FLOORS, (plain, smoothed), strict=True))


def _trace_scores(name: str, estimate: Array, true: Array, std: Array | None = None) -> Row:
    logarithmic = bool(unit_of(name))
    found = {
        "pcc": known_mean(pcc(estimate, true)),
        "r2": known_mean(r2(estimate, true)),
        "rmse": rmse(estimate, true, logarithmic),
    }
    if std is not None:
        found["coverage"] = coverage(estimate, std, true, logarithmic)
    return found


def _in_band(name: str, estimate: Array, true: Array, axis: TimeAxis, band: Band) -> Array:
    if unit_of(name):
        estimate, true = (np.log(np.where(x > 0, x, np.nan)) for x in (estimate, true))
    return in_band_correlation(estimate, true, axis.interval, band)


def _shifted(well: Well, seconds: float) -> Well:
    return replace(well, axis=replace(well.axis, start=well.axis.start + seconds))


def _within(axis: TimeAxis, window: tuple[float, float] | None) -> Array:
    start, end = window or (-np.inf, np.inf)
    return (axis.times > start - 1e-6) & (axis.times < end + 1e-6)
