"""Scores, validation and the report."""

from seisnet.evaluation.metrics import coverage, pcc, r2, rmse, ssim
from seisnet.evaluation.report import write_report
from seisnet.evaluation.scoring import score

__all__ = ["coverage", "pcc", "r2", "rmse", "score", "ssim", "write_report"]
