"""Whether the readers of logs and horizons cost no more than their files grow."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from seisnet import io
from seisnet.benchmarks.summary import Row
from seisnet.core import Array, Geometry
from seisnet.io.logs.read import read_log

_LOG_ROWS, _PICKS = 4000, 20_000  # usual sizes: 2 km at half a metre, and 141 x 141 traces
_CURVES = ("DEPT.M", "DT.US/F", "RHOB.G/C3", "GR.API", "NPHI.V/V", "CALI.IN")
_Reader = Callable[[], object]


def growth(shrink: int = 1) -> list[Row]:
    """Processor time and peak memory at the usual size, and their growth at ten times that.

    Args:
        shrink: divides both sizes, for a quick trial.
    """
    forms = {name: (partial(_log, name), _LOG_ROWS) for name in _LOGS}
    forms |= {name: (partial(_horizon, name), _PICKS) for name in _HORIZONS}
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as folder:
        for name, (write, usual) in forms.items():
            path = Path(folder) / ("file.xlsx" if "Excel" in name else "file.dat")
            costs = [_cost(write(path, usual * k // shrink), path) for k in (1, 10)]
            size, seconds, memory = np.divide(costs[1], costs[0])
            rows.append(
                {"file": name, "MB": costs[0][0], "seconds": costs[0][1], "peak MB": costs[0][2]}
                | {"size grows": size, "time grows": seconds, "memory grows": memory}
            )
    return rows


def _cost(read: _Reader, path: Path) -> tuple[float, float, float]:
    """File size in MB, seconds, and the peak of Python's and NumPy's memory in MB."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 3:  # the first also pays for imports
        start = time.process_time()
        read()
        times.append(time.process_time() - start)
    tracemalloc.start()
    try:
        read()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    return path.stat().st_size / 2**20, min(times), peak / 2**20


def _text(header: str, row: str, path: Path, values: Array) -> None:
    np.savetxt(path, values, fmt=row, header=header, comments="", encoding="gbk")


def _workbook(path: Path, values: Array) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in (_CURVES, *values.round(4).tolist()):
        sheet.append(row)
    book.save(path)


def _dlis(path: Path, values: Array) -> None:
    from dliswriter import DLISFile  # of the dev extra

    file = DLISFile()
    logical = file.add_logical_file()
    logical.add_origin("ORIGIN")
    channels = [
        logical.add_channel(curve.partition(".")[0], data=column, units="m" if not k else None)
        for k, (curve, column) in enumerate(zip(_CURVES, values.T, strict=True))
    ]
    logical.add_frame("MAIN", channels, index_type="BOREHOLE-DEPTH")
    file.write(path, output_chunk_size=2**22)


_DEFINED = "".join(f"{curve} :\n" for curve in _CURVES)
_LOGS: dict[str, Callable[[Path, Array], None]] = {
    "LAS 3, in GBK": partial(
        _text,
        f"~V\nVERS. 3.0 :\nDLM. COMMA :\n~W\nWELL. 大庆1井 :\n~Log_Definition\n{_DEFINED}~Log_Data",
        ",".join(["%.4f"] * 6),
    ),
    "CSV log": partial(_text, ",".join(_CURVES), ",".join(["%.4f"] * 6)),
    "Excel log": _workbook,
    "DLIS": _dlis,
}
_HORIZONS = {
    "Charisma": ("", "INLINE : {0:4.0f} XLINE : {1:4.0f} {2:.2f} {3:.2f} {4:.2f}"),
    "IESX": ("PROFILE A TYPE 1  4 3d_ci7m.ifdf  m  ms", "{2:16.8E}{3:16.8E}  1 14{4:9.2f}"),
    "OpendTect": ('# "Inline"\t"Crossline"\t"Z"', '"A"\t{0:4.0f}\t{1:4.0f}\t{4:.2f}'),
    "Kingdom": ("", "{2:.2f} {3:.2f} {0:4.0f} {1:4.0f} {4:.2f}"),
    "ZMAP+": (
        "@A, GRID, 1\n15, 1e30, , 2, 1\n{n}, {n}, {0}, {1}, {0}, {1}\n0, 0, 0\n@",
        "{4:15.2f}",
    ),
    "IRAP": ("-996 {n} 25 25\n{0} {1} {0} {1}\n{n} 0 {0} {0}\n0 0 0 0 0 0 0", "{4:.2f}"),
}


def _log(form: str, path: Path, count: int) -> _Reader:
    values = np.random.default_rng(0).uniform(50, 150, (count, len(_CURVES)))
    values[:, 0] = 1000 + np.arange(count) / 32
    _LOGS[form](path, values)
    return partial(read_log, path)


def _horizon(form: str, path: Path, count: int) -> _Reader:
    side, origin = round(count**0.5), 500_000.0
    inline, crossline = np.divmod(np.arange(side**2), side)
    x, y = origin + 25 * crossline, origin + 25 * inline
    times = np.random.default_rng(0).uniform(1000, 1100, side**2)
    header, row = _HORIZONS[form]
    picks = np.stack([inline, crossline, x, y, times], axis=1).tolist()
    lines = [header.format(origin, x.max(), n=side), *(row.format(*pick) for pick in picks)]
    path.write_text("\n".join(lines))
    return partial(io.read_horizons, path, Geometry.cube(inline, crossline, x, y))
