"""Well tops: named markers along the hole."""

from pathlib import Path

import numpy as np

from seisnet.core import Array
from seisnet.io import read_table
from seisnet.io.text import is_number
from seisnet.io.units import metres


def read_tops(path: Path, well: str, unit: float, time_depth: Array) -> dict[str, float]:
    """Two-way seconds of each marker that `time_depth` reaches, from the top down."""
    table = read_table(path, {"marker": "top|surface|formation|name", "md": "depth", "well": ""})
    if not table.has("marker", "md"):
        table = table.named(*("md", "marker")[:: 1 if is_number(table.cells[0, 0]) else -1])
    md = table.numbers("md") * (metres(table.unit("md")) or unit)
    times = np.interp(md, *time_depth.T, left=np.nan, right=np.nan)
    rows = zip(table.texts("well"), table.texts("marker"), times.tolist(), strict=True)
    tops = {name: time for owner, name, time in rows if owner in ("", well) and np.isfinite(time)}
    return dict(sorted(tops.items(), key=lambda top: top[1]))
