"""From logs to tied wells, a wavelet and a background."""

from seisnet.wells.background.baseline import wells_only
from seisnet.wells.background.build import build_background
from seisnet.wells.logs.curves import complete_curves
from seisnet.wells.logs.settings import LogSettings
from seisnet.wells.logs.well_list import read_wells, write_wells
from seisnet.wells.preparation import prepare
from seisnet.wells.structure.geological_time import with_geological_time
from seisnet.wells.structure.model import Structure
from seisnet.wells.ties.tie import TieSettings, tie_blind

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
    "with_geological_time",
    "write_wells",
]
