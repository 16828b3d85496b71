"""Scores, validation and the report."""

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

__all__ = [
    "clustering_scores",
    "coverage",
    "embed",
    "labelling_scores",
    "pcc",
    "precision_at",
    "r2",
    "retrieval_scores",
    "rmse",
    "score",
    "ssim",
    "write_contact_sheet",
    "write_report",
]
