"""Horizons as CSV."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from seisnet.core import Geometry, Horizon
from seisnet.io.safe import write_csv


def write_horizons(path: str | Path, horizons: Sequence[Horizon], geometry: Geometry) -> None:
    """Write CSV with a row for each pick: horizon, trace (from 1), positions and time in ms.

    Args:
        path: the file, which appears only once it is whole.
        horizons: each with (traces,) times in seconds; NaN gives no row.
        geometry: the survey's. Its line numbers and coordinates (m) are written if it has them.
    """
    known = {key: getattr(geometry, key) for key in ("inline", "crossline", "x", "y")}
    known = {key: values for key, values in known.items() if values is not None}

    def rows() -> Iterator[Sequence[object]]:
        for horizon in horizons:
            for trace in np.flatnonzero(np.isfinite(horizon.times)):
                position = [round(values[trace].item(), 3) for values in known.values()]
                yield (
                    horizon.name,
                    trace + 1,
                    *position,
                    round(float(horizon.times[trace]) * 1e3, 4),
                )

    write_csv(path, ["horizon", "trace", *known, "time_ms"], rows())
