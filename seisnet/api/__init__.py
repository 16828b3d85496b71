"""The main job in a few calls, without Hydra. Times here are in seconds.

The commands read their keys and then call the same code: `methods` says what a network or a solver
does with a survey, and `runs` takes one of them into a run folder.
"""

from seisnet.api.in_memory import invert, leave_one_out, predict, save, train
from seisnet.api.maps import write_maps
from seisnet.api.methods import network_job, solver_job, with_horizons
from seisnet.api.surveys import from_arrays, load
from seisnet.api.to_files import invert_to_files, predict_to_files

__all__ = [
    "from_arrays",
    "invert",
    "invert_to_files",
    "leave_one_out",
    "load",
    "network_job",
    "predict",
    "predict_to_files",
    "save",
    "solver_job",
    "train",
    "with_horizons",
    "write_maps",
]
