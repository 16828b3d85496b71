"""From logs to tied wells, a wavelet and a background."""

from seisnet.wells.curves import complete_curves
from seisnet.wells.preparation import prepare
from seisnet.wells.ties import TieSettings, tie_blind

__all__ = ["TieSettings", "complete_curves", "prepare", "tie_blind"]
