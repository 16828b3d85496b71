"""Scores as the tables that people read."""

from collections.abc import Mapping
from typing import Any

from seisnet.evaluation.scoring import Row, with_means

_WORDS = {"pcc": "PCC", "r2": "r²", "rmse": "RMSE", "ssim": "SSIM", "iou": "IoU", "mb": "MB"}


def score_tables(metrics: Mapping[str, Any]) -> list[tuple[str, list[Row]]]:
    """Headed tables from the content of a metrics.json."""
    baseline = metrics.get("wells_only", {})
    sections = []
    for name, scores in metrics.get("scores", {}).items():
        sections.append({"volume": name, "method": "this result", **scores})
        if name in baseline:
            sections.append({"volume": name, "method": "wells only", **baseline[name]})
    misfit = metrics.get("data_misfit")
    tables = {
        "Against the true model, away from the training wells": sections,
        "Blind wells": with_means(metrics.get("blind_wells", [])),
        "Each well left out in turn": metrics.get("leave_one_out", []),
        "Data fit": [] if misfit is None else [{"residual RMS over seismic RMS": misfit}],
    }
    return [(heading, readable(rows)) for heading, rows in tables.items() if rows]


def readable(rows: list[Row]) -> list[Row]:
    """`rows` with their keys as words."""
    return [{_heading(key): value for key, value in row.items()} for row in rows]


def _heading(key: str) -> str:
    return " ".join(_WORDS.get(word, word) for word in key.split("_"))
