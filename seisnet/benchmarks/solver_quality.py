"""What the solvers' papers measure: horizons, smoothness forms, wavelet error and time-lapse."""

from dataclasses import replace
from typing import Any

import numpy as np

from seisnet.core import Array, Case
from seisnet.datasets import load_case
from seisnet.evaluation.metrics import rmse
from seisnet.interpretation.horizons import extract_horizons
from seisnet.physics import rotate_phase
from seisnet.solvers import FuzzyInversion, JointInversion, Solver, TotalVariation, TVFlow
from seisnet.solvers.operators.linear import SMOOTHNESS_FORMS

_CLUSTERINGS: dict[str, dict[str, Any]] = {
    "no clustering": {"cluster_weight": 0},
    "k-means": {"clustering": "kmeans"},
    "fuzzy c-means": {"clustering": "fcm"},
}
_TIME_LAPSE: dict[str, Solver] = {
    "tv, each vintage alone": TotalVariation(),
    "tvflow, l2": TVFlow(coupling="l2"),
    "tvflow, tv": TVFlow(coupling="tv"),
    "tvflow, l1 (default)": TVFlow(),
}


def horizon_recovery() -> list[dict[str, str | float]]:
    """Joint inversion of the faulted model. A horizon is back if one line covers 80% of it."""
    rows: list[dict[str, str | float]] = []
    for name in ("faulted", "faulted_fluctuating", "faulted_missing_classes"):
        case = load_case(name)
        survey = case.survey
        result = JointInversion(classes=case.classes).solve(survey)
        found = extract_horizons(result.volumes["classes"], survey.geometry, survey.axis)
        errors = []
        for true in case.truth.horizons:
            gaps = [np.abs(each.times - true.times) / survey.axis.interval for each in found]
            enough = 0.8 * np.isfinite(true.times).sum()
            means = [np.nanmean(gap) for gap in gaps if (gap <= 5).sum() >= enough]
            errors += [min(means)] if means else []
        rows.append(
            {
                "case": name,
                "horizons back, of 5": len(errors),
                "spurious": len(found) - len(errors),
                "mean error (samples)": float(np.mean(errors)) if errors else float("nan"),
                "RMSE": rmse(result.volumes["impedance"][:], case.truth.volumes["impedance"]),
            }
        )
    return rows


def tv_drift() -> list[dict[str, str | float]]:
    """RMSE on the faulted model as the iterations go on, with and without the background tie."""
    case = load_case("faulted")
    rows: list[dict[str, str | float]] = []
    for iterations in (100, 300, 1000, 5000):
        row: dict[str, str | float] = {"iterations": iterations}
        for name, weight in (("RMSE, default", None), ("RMSE, background_weight=0", 0)):
            solver = TotalVariation(background_weight=weight, iterations=iterations, tolerance=0)
            impedance = solver.solve(case.survey).volumes["impedance"][:]
            row[name] = rmse(impedance, case.truth.volumes["impedance"])
        rows.append(row)
    return rows


def fuzzy_smoothness_forms() -> list[dict[str, str | float]]:
    """Figure 2 of Jahanjooy and others, on `six_segments`: NMSE in windows of three traces."""
    layouts: dict[str, dict[str, Any]] = {
        "trace by trace": {"window": 1},
        "no smoothness": {"window": 3, "smoothness_weight": 0},
        **{f"form {form}": {"window": 3, "smoothness": form} for form in SMOOTHNESS_FORMS},
        "form d, whole section": {},
    }
    case = load_case("six_segments")
    return [{"smoothness": name, **_fuzzy_errors(case, keys)} for name, keys in layouts.items()]


def fuzzy_wavelet_rotation() -> list[dict[str, str | float]]:
    """Their figure 4, over the whole section: NMSE when the wavelet's phase is wrong."""
    case = load_case("six_segments")
    rows: list[dict[str, str | float]] = []
    for degrees in (-90, -60, -30, -15, 0, 15, 30, 60, 90):
        wavelets = (rotate_phase(case.survey.wavelets[0], degrees),)
        rotated = replace(case, survey=replace(case.survey, wavelets=wavelets))
        rows.append({"rotation (degrees)": degrees, **_fuzzy_errors(rotated, {})})
    return rows


def time_lapse_couplings() -> list[dict[str, str | float]]:
    """The error of impedance and of its change, for each coupling and for none."""
    rows: list[dict[str, str | float]] = []
    for name in ("moving_body", "hess_4d"):
        case = load_case(name)
        truth = _logs(case.truth.volumes, case.survey.channels)
        errors = []
        for method, solver in _TIME_LAPSE.items():
            result = solver.solve(case.survey)
            error = _logs(result.volumes, case.survey.channels) - truth
            errors.append(_rms(error[1:] - error[0]))
            rows.append(
                {
                    "case": name,
                    "method": method,
                    "RMSE": _rms(error),
                    "error of the change": errors[-1],
                    "against separate": errors[-1] / errors[0],
                    "against no change": errors[-1] / _rms(truth[1:] - truth[0]),
                    "seconds": result.diagnostics["seconds"]["solve"],
                }
            )
    return rows


def moving_body_motion() -> list[dict[str, str | float]]:
    """The mean motion over the samples that change. The truth is straight up, 0°, both times."""
    case = load_case("moving_body")
    volumes = TVFlow(tolerance=0).solve(case.survey).volumes
    rows: list[dict[str, str | float]] = []
    for k, changed in enumerate(np.diff(_logs(case.truth.volumes, 3), axis=0) != 0, 2):
        down, along = (volumes[f"motion_{way}_{k}"][:][changed] for way in ("time", "crossline"))
        rows.append(
            {
                "vintages": f"{k - 1} to {k}",
                "degrees from up": float(np.degrees(np.arctan2(along.mean(), -down.mean()))),
                "samples up": float(-down.mean()),
                "share moving up": float(np.mean(down < 0)),
            }
        )
    return rows


def sleipner_plume() -> list[dict[str, str | float]]:
    """The change of ln(impedance) in the plume and in the overburden below the sea floor."""
    survey = load_case("sleipner").survey
    solvers = {
        "tv, each vintage alone": TotalVariation(),
        "tvflow": TVFlow(),
        "tvflow, expected_change=decrease": TVFlow(expected_change="decrease"),
    }
    rows: list[dict[str, str | float]] = []
    for name, solver in solvers.items():
        change = np.diff(_logs(solver.solve(survey).volumes, 2), axis=0)[0]
        plume, overburden = change[125:225, 420:540], change[:, 100:400]
        rows.append(
            {
                "method": name,
                "plume, mean": float(plume.mean()),
                "plume, RMS": _rms(plume),
                "overburden, RMS": _rms(overburden),
            }
        )
    return rows


def _fuzzy_errors(case: Case, keys: dict[str, Any]) -> dict[str, str | float]:
    """The mean squared error of ln(impedance) over its variance, for each clustering."""
    truth = case.truth.volumes["impedance"]
    errors: dict[str, str | float] = {}
    for name, clustering in _CLUSTERINGS.items():
        result = FuzzyInversion(classes=case.classes, **keys, **clustering).solve(case.survey)
        error = rmse(result.volumes["impedance"][:], truth)
        errors[f"NMSE, {name}"] = float(error**2 / np.log(truth).var())
    return errors


def _logs(volumes: Any, vintages: int) -> Array:
    return np.log([volumes[f"impedance_{k + 1}"][:] for k in range(vintages)])


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values, dtype=np.float64))))
