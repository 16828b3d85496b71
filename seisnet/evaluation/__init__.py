"""Scores, validation, the report and the viewer."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from seisnet.evaluation.band import in_band_correlation
    from seisnet.evaluation.data_fit import seismic_match
    from seisnet.evaluation.label_metrics import (
        clustering_scores,
        embed,
        labelling_scores,
        precision_at,
        retrieval_scores,
    )
    from seisnet.evaluation.metrics import coverage, pcc, r2, rmse, ssim
    from seisnet.evaluation.report.contact_sheet import write_contact_sheet
    from seisnet.evaluation.report.run_report import write_report
    from seisnet.evaluation.scoring import score
    from seisnet.evaluation.verdict import judge

__all__ = [
    "clustering_scores",
    "coverage",
    "embed",
    "in_band_correlation",
    "judge",
    "labelling_scores",
    "pcc",
    "precision_at",
    "r2",
    "retrieval_scores",
    "rmse",
    "score",
    "seismic_match",
    "ssim",
    "write_contact_sheet",
    "write_report",
]
_HOMES = (
    "label_metrics",
    "metrics",
    "scoring",
    "verdict",
    "report.contact_sheet",
    "report.run_report",
)


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `seisnet view` does not wait for torch.
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := importlib.import_module(f"{__name__}.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
