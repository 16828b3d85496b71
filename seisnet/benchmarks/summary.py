"""From the metrics of runs to the rows of one table."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

Row = dict[str, Any]
COLUMNS = (
    "case", "method", "property", "pcc", "r2", "rmse", "ssim", "coverage", "mean_iou",
    "data_misfit", "seconds", "peak_mb", "threads", "seeds", "pcc_spread", "r2_spread", "given",
    "error",
)  # fmt: skip
_SCORES = ("pcc", "r2", "rmse", "ssim", "coverage")


def method_rows(case: str, method: str, runs: Sequence[Mapping[str, Any]]) -> list[Row]:
    """A row for each property: medians over `runs`, one a seed, and the range of PCC and r²."""
    shared = {
        "data_misfit": _median([run.get("data_misfit") for run in runs]),
        "seconds": _median([_seconds(run) for run in runs]),
        "peak_mb": _median([run["peak_memory_mb"] for run in runs]),
        "mean_iou": _median([_mean_iou(run) for run in runs]),
        "threads": runs[0]["threads"],
        "seeds": len(runs),
        "given": _given(runs[0]),
    }
    scored = [_by_property(run, baseline=False) for run in runs]
    rows = []
    for name in scored[0] or [runs[0]["given"]["target"]]:
        values = {key: [each.get(name, {}).get(key) for each in scored] for key in _SCORES}
        row = {"case": case, "method": method, "property": name, **shared}
        row |= {key: _median(values[key]) for key in _SCORES}
        for key in ("pcc", "r2"):
            if len(runs) > 1 and None not in values[key]:
                row[f"{key}_spread"] = float(np.ptp(np.array(values[key])))
        rows.append(row)
    return rows


def baseline_rows(case: str, run: Mapping[str, Any]) -> list[Row]:
    """The wells-only baseline that a run was scored beside."""
    given = f"{len(run['given']['wells'])} wells, no seismic"
    return [
        {"case": case, "method": "wells only", "property": name, **scores, "given": given}
        for name, scores in _by_property(run, baseline=True).items()
    ]


def _by_property(run: Mapping[str, Any], baseline: bool) -> dict[str, Row]:
    """Scores against the true model, or else left-out or blind wells; averaged over angles."""
    groups, prefix = defaultdict(list), "wells_only_" * baseline
    for name, scores in run.get("wells_only" if baseline else "scores", {}).items():
        groups[name].append(scores)
    if not groups:
        for row in run.get("leave_one_out") or run.get("blind_wells", []):
            if row["well"] != "mean":
                groups[row["curve"]].append({key: row.get(prefix + key) for key in _SCORES})
    merged: dict[str, list[Row]] = defaultdict(list)
    for name, scores in groups.items():
        if name != "classes":
            merged[re.sub(r"_\d+$", "", name)] += scores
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
    known = [value for value in values if value is not None]
    return float(np.median(known)) if known else None


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None
