"""Plain typed values that every other layer shares."""

from seisnet.core.arrays import Array, Traces
from seisnet.core.errors import DivergenceError, InputError, SeisnetError
from seisnet.core.geometry import Geometry
from seisnet.core.notes import Note
from seisnet.core.result import Case, Horizon, Progress, Result, Truth
from seisnet.core.survey import Survey
from seisnet.core.target import Target
from seisnet.core.time_axis import TimeAxis
from seisnet.core.wavelet import Wavelet
from seisnet.core.well import Tie, Well

__all__ = [
    "Array",
    "Case",
    "DivergenceError",
    "Geometry",
    "Horizon",
    "InputError",
    "Note",
    "Progress",
    "Result",
    "SeisnetError",
    "Survey",
    "Target",
    "Tie",
    "TimeAxis",
    "Traces",
    "Truth",
    "Wavelet",
    "Well",
]
