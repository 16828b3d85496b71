"""Scoring a result against the truth and the blind wells, beside the wells-only baseline."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import torch

from seisnet.core import Array, Case, Result, Survey, TimeAxis, Truth, Well
from seisnet.core.survey import along_path
from seisnet.core.target import unit_of
from seisnet.core.time_axis import average_onto
from seisnet.evaluation.label_metrics import labelling_scores
from seisnet.evaluation.metrics import coverage, pcc, r2, rmse, ssim
from seisnet.physics import ForwardModel
from seisnet.wells import complete_curves
from seisnet.wells.background.baseline import wells_only

Row = dict[str, Any]
_FEWEST_SAMPLES = 5


def score(result: Result, case: Case) -> dict[str, Any]:
    """Score a result against what its method did not see, beside the wells-only baseline.

    Args:
        result: volumes on the traces of `case.survey`.
        case: the survey, prepared if the data misfit is wanted, and its truth.

    Returns:
        Whichever of these the case allows, as plain values.

        - `scores`, `wells_only`: for each volume, PCC and r² averaged over the traces without a
          training well, RMSE (of the logarithm, for rock properties), SSIM and 90% coverage.
        - `blind_wells`: a row for each blind well and curve.
        - `data_misfit`: RMS of modelled minus recorded seismic, over the RMS of the recorded.

    Example:
        >>> case = seisnet.load_case("synthetic")
        >>> found = seisnet.score(seisnet.invert(case, "least_squares"), case)
        >>> found["scores"]["impedance"]["r2"] > found["wells_only"]["impedance"]["r2"]
        True
    """
    survey, truth = case.survey, case.truth
    scores, baseline = _section_scores(result, survey, truth)
    rows = []
    for well in truth.wells:
        logs = estimates_along(result, survey, well.traces_on(result.axis))
        rows += well_scores(logs, result.axis, complete_curves(well, survey), survey, truth)
    found = {
        "scores": scores,
        "wells_only": baseline,
        "blind_wells": rows,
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
    rows = []
    for curve in survey.target.curves:
        measured = _scored_log(well, curve, axis, truth)
        if curve not in logs or np.isfinite(measured).sum() < _FEWEST_SAMPLES:
            continue
        row = {"well": well.name, "curve": curve}
        row |= _trace_scores(curve, logs[curve], measured, logs.get(f"{curve}_std"))
        if _is_logged(survey, curve, axis):
            floor = along_path(wells_only(survey, curve, axis), well.traces_on(axis))
            row |= {f"wells_only_{k}": v for k, v in _trace_scores(curve, floor, measured).items()}
        rows.append(row)
    return rows


def with_means(rows: list[Row]) -> list[Row]:
    """`rows` of wells, followed by the mean over the wells for each curve."""
    means = []
    for curve in dict.fromkeys(row["curve"] for row in rows):
        own = [row for row in rows if row["curve"] == curve]
        columns = dict.fromkeys(key for row in own for key in row if key not in ("well", "curve"))
        values = {key: _mean(np.array([row.get(key, np.nan) for row in own])) for key in columns}
        means.append({"well": "mean", "curve": curve, **values})
    return rows + means


def data_misfit(result: Result, survey: Survey) -> float | None:
    """On a sample of live traces; None if the result cannot be modelled."""
    curves = survey.target.curves
    if not (survey.wavelets and survey.target.reflects and set(curves) <= set(result.volumes)):
        return None
    traces = survey.sample_traces(500)
    properties = np.stack([result.volumes[curve][traces] for curve in curves], axis=1)
    modelled = ForwardModel.for_survey(survey)(torch.tensor(properties).float().log()).numpy()
    recorded = survey.seismic[traces].astype(np.float64)
    return float(np.linalg.norm(modelled - recorded) / np.linalg.norm(recorded))


def _section_scores(result: Result, survey: Survey, truth: Truth) -> tuple[Row, Row]:
    blind = np.ones(survey.geometry.count, bool)
    blind[[well.trace for well in survey.wells]] = False
    scores: Row = {}
    baseline: Row = {}
    for name, volume in truth.volumes.items() if blind.any() else ():
        if name not in result.volumes or truth.axis is None:
            continue
        estimate, true = result.volumes[name][:], average_onto(volume, truth.axis, result.axis)
        if name == "classes":
            scores[name] = labelling_scores(estimate.astype(int), np.rint(true).astype(int))
        elif unit_of(name):
            std = (
                result.volumes[f"{name}_std"][:][blind] if f"{name}_std" in result.volumes else None
            )
            scores[name] = _volume_scores(name, estimate, true, blind, std)
            if _is_logged(survey, name, result.axis):
                floor = wells_only(survey, name, result.axis)[:]
                baseline[name] = _volume_scores(name, floor, true, blind)
    vintages = ("impedance_1", "impedance_2")
    if not survey.angles and set(vintages) <= set(scores) and truth.axis:
        ours, true = (
            volumes[vintages[1]][:] / volumes[vintages[0]][:]
            for volumes in (result.volumes, truth.volumes)
        )
        scores["change_2"] = {"rmse": rmse(ours, average_onto(true, truth.axis, result.axis))}
    return scores, baseline


def _volume_scores(
    name: str, estimate: Array, true: Array, blind: Array, std: Array | None = None
) -> Row:
    found = _trace_scores(name, estimate[blind], true[blind], std)
    return found | {"rmse": rmse(estimate, true), "ssim": ssim(estimate, true)}


def _trace_scores(name: str, estimate: Array, true: Array, std: Array | None = None) -> Row:
    found = {
        "pcc": _mean(pcc(estimate, true)),
        "r2": _mean(r2(estimate, true)),
        "rmse": rmse(estimate, true, logarithmic=bool(unit_of(name))),
    }
    return found if std is None else found | {"coverage": coverage(estimate, std, true)}


def _scored_log(well: Well, curve: str, axis: TimeAxis, truth: Truth) -> Array:
    start, end = truth.window or (-np.inf, np.inf)
    inside = (axis.times > start - 1e-6) & (axis.times < end + 1e-6)
    return np.where(inside, well.log(curve, axis), np.nan)


def _is_logged(survey: Survey, curve: str, axis: TimeAxis) -> bool:
    return any(well.valid(curve, axis).any() for well in survey.wells)


def _mean(values: Array) -> float:
    return float(np.nanmean(values)) if np.isfinite(values).any() else float("nan")
