"""From logs to tied wells, a wavelet and a background."""

from seisnet.wells.background import build_background
from seisnet.wells.baseline import wells_only
from seisnet.wells.curves import complete_curves
from seisnet.wells.logs import LogSettings
from seisnet.wells.preparation import prepare
from seisnet.wells.structure import Structure
from seisnet.wells.ties import TieSettings, tie_blind
from seisnet.wells.well_list import read_wells, write_wells

__all__ = [
    "LogSettings",
    "Structure",
    "TieSettings",
    "build_background",
    "complete_curves",
    "prepare",
    "read_wells",
    "tie_blind",
    "wells_only",
    "write_wells",
]
