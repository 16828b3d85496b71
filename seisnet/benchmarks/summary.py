"""From the metrics of runs to the rows of one table."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from seisnet.evaluation.scoring import FLOORS, Row, with_means

COLUMNS = (
    "case", "method", "property", "pcc", "r2", "rmse", "in_band", "whole_log_rmse", "ssim",
    "coverage", "pooled_coverage", "mean_iou", "seismic_match", "data_misfit", "seconds",
    "peak_mb", "threads", "seeds", "pcc_spread", "r2_spread", "rmse_spread", "in_band_spread",
    "given", "error", "whole_log_rmse_spread",
)  # fmt: skip
_SCORES = COLUMNS[COLUMNS.index("pcc") : COLUMNS.index("mean_iou")]


def method_rows(case: str, method: str, runs: Sequence[Mapping[str, Any]]) -> list[Row]:
    """A row for each property: medians over `runs`, one a seed, and the main scores' ranges."""
    shared = {
        "seismic_match": _median([run.get("seismic_match") for run in runs]),
        "data_misfit": _median([run.get("data_misfit") for run in runs]),
        "seconds": _median([_seconds(run) for run in runs]),
        "peak_mb": _median([run["peak_memory_mb"] for run in runs]),
        "mean_iou": _median([_mean_iou(run) for run in runs]),
        "threads": runs[0]["threads"],
        "seeds": len(runs),
        "given": _given(runs[0]),
    }
    scored = _over_seeds(runs) or {runs[0]["given"]["target"]: dict.fromkeys(_SCORES)}
    return [
        {"case": case, "method": method, "property": name, **shared, **scores}
        for name, scores in scored.items()
    ]


def baseline_rows(case: str, *runs: Mapping[str, Any]) -> list[Row]:
    """The floors that `runs` were scored beside; they differ if a seed draws the case."""
    given = f"{len(runs[0]['given']['wells'])} wells, no seismic"
    return [
        {"case": case, "method": floor.replace("_", " "), "property": name, **row, "given": given}
        for floor in FLOORS
        for name, row in _over_seeds(runs, floor).items()
    ]


def _over_seeds(runs: Sequence[Mapping[str, Any]], floor: str = "") -> dict[str, Row]:
    scored, rows = [_by_property(run, floor) for run in runs], {}
    for name in scored[0]:
        values = {key: [each.get(name, {}).get(key) for each in scored] for key in _SCORES}
        rows[name] = {key: _median(values[key]) for key in _SCORES}
        for key in (key for key in _SCORES if f"{key}_spread" in COLUMNS):
            if None not in values[key] and (spread := float(np.ptp(np.array(values[key])))):
                rows[name][f"{key}_spread"] = spread
    return rows


def _by_property(run: Mapping[str, Any], floor: str) -> dict[str, Row]:
    """Scores against the true model, or else left-out or blind wells; averaged over angles."""
    groups, prefix = run.get(floor or "scores", {}), floor and f"{floor}_"
    if not groups:
        wells = run.get("leave_one_out") or with_means(run.get("blind_wells", []))
        # Each curve's mean comes after its wells, and so is the row that stays.
        groups = {
            row["curve"]: {key: row.get(prefix + key) for key in _SCORES}
            for row in wells
            if f"{prefix}r2" in row
        }
    merged: dict[str, list[Row]] = defaultdict(list)
    for name, scores in groups.items():
        if name != "classes":
            merged[re.sub(r"_\d+$", "", name)].append(scores)
    return {
        name: {key: _mean([each.get(key) for each in scores]) for key in _SCORES}
        for name, scores in merged.items()
    }


def _mean_iou(run: Mapping[str, Any]) -> float | None:
    return run.get("scores", {}).get("classes", {}).get("mean IoU")  # type: ignore[no-any-return]


def _seconds(run: Mapping[str, Any]) -> float:
    """The method's own time on the whole survey, without reading, validating and reporting."""
    return float(sum(time for stage, time in run["seconds"].items() if stage != "total"))


def _given(run: Mapping[str, Any]) -> str:
    sources = run["sources"]
    parts = [f"{len(run['given']['wells'])} wells", f"wavelet {sources['wavelet']}"]
    parts += [f"background {sources['background']}"] * (sources["background"] == "given")
    return ", ".join(parts + ["classes given"] * (sources.get("classes") == "given"))


def _median(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None and np.isfinite(value)]
    return float(np.median(known)) if known else None


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None and np.isfinite(value)]
    return float(np.mean(known)) if known else None
