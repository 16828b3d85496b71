"""Scores as the tables that people read."""

from collections.abc import Mapping
from typing import Any

from seisnet.evaluation.scoring import FLOORS, Row, with_means

_WORDS = {"pcc": "PCC", "r2": "r²", "rmse": "RMSE", "ssim": "SSIM", "iou": "IoU", "mb": "MB"}
_WELL_SCORES = ("pcc", "r2", "rmse", "in_band", "whole_log_rmse")
_OWN_SCORES = ("coverage", "pooled_coverage", "pcc_against_tied_log", "r2_against_tied_log")


def score_tables(metrics: Mapping[str, Any]) -> list[tuple[str, list[Row]]]:
    """Headed tables from the content of a metrics.json; each floor has rows of its own."""
    sections = []
    for name, scores in metrics.get("scores", {}).items():
        sections.append({"volume": name, "method": "this result", **scores})
        for floor in (floor for floor in FLOORS if name in metrics.get(floor, {})):
            sections.append({"volume": name, "method": _heading(floor), **metrics[floor][name]})
    fit = {
        "seismic match": metrics.get("seismic_match"),
        "residual RMS over seismic RMS": metrics.get("data_misfit"),
    }
    for number, match in enumerate(metrics.get("seismic_match_by_stack", []), 1):
        fit[f"match of stack {number}"] = match
    fit = {name: value for name, value in fit.items() if value is not None}
    band = " (in band: {:g} to {:g} Hz)".format(*b) if (b := metrics.get("band_hz")) else ""
    tables = {
        "Against the true model, away from the training wells" + band: sections,
        "Blind wells" + band: _by_method(with_means(metrics.get("blind_wells", []))),
        "Each well left out in turn" + band: _by_method(metrics.get("leave_one_out", [])),
        "Data fit": [fit] if fit else [],
    }
    return [(heading, readable(rows)) for heading, rows in tables.items() if rows]


def readable(rows: list[Row]) -> list[Row]:
    """`rows` with their keys as words."""
    return [{_heading(key): value for key, value in row.items()} for row in rows]


def _by_method(rows: list[Row]) -> list[Row]:
    listed = []
    for row in rows:
        place = {"well": row["well"], "curve": row["curve"]}
        own = {key: row[key] for key in (*_WELL_SCORES, *_OWN_SCORES) if key in row}
        method = "this result" + " (not blind)" * bool(row.get("in_background"))
        listed.append({**place, "method": method, **own})
        for floor in (floor for floor in FLOORS if f"{floor}_r2" in row):
            scores = {key: row.get(f"{floor}_{key}") for key in _WELL_SCORES}
            listed.append({**place, "method": _heading(floor), **scores})
    return listed


def _heading(key: str) -> str:
    words = " ".join(_WORDS.get(word, word) for word in key.split("_"))
    return words.replace("whole log", "whole-log")
