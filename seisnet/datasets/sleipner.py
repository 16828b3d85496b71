"""A field time-lapse line (Sleipner Group through CO2DataShare; Romero, Luiken and Ravasi)."""

import numpy as np

from seisnet.core import Array, Case, Geometry, Survey, TimeAxis, Wavelet
from seisnet.datasets.common import data_file

_INTERVAL = 0.002
_YEARS = ("94", "01")


def sleipner(seed: int = 0) -> Case:
    """Inline 120 in 1994 and 2001, time shifts and all. It has no truth, and `seed` is unused."""
    seismic = np.stack([_load(f"{year}_il_120").T for year in _YEARS], axis=1)
    traces, _, samples = seismic.shape
    survey = Survey(
        seismic.astype(np.float32),
        TimeAxis(0.0, _INTERVAL, samples),
        Geometry.line(traces, np.full(traces, 120), np.arange(1, traces + 1)),
        # The files hold the response to Δln(Z), which is twice the reflectivity.
        wavelets=tuple(Wavelet(2 * _load(f"wavelet_{year}"), _INTERVAL) for year in _YEARS),
        background={"impedance": _load("impedance_model")[:samples].T.astype(np.float32, "C")},
    )
    return Case(survey)


def _load(name: str) -> Array:
    return np.load(data_file(f"sleipner/Sleipner_{name}.npy"))
