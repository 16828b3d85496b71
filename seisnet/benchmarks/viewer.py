"""How quickly `seisnet view` answers on a large cube, as seen in a real browser. Needs Linux."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from seisnet import io
from seisnet.benchmarks.browser import chromium, settle
from seisnet.benchmarks.scale import generated_cube
from seisnet.benchmarks.summary import Row
from seisnet.core import Array, Case, SeisnetError, Traces
from seisnet.evaluation.viewer.record import RECORD, write_record
from seisnet.wells import read_wells

_STEPS = 10


def response(side: int = 708) -> list[Row]:
    """Seconds until the seismic and the impedance are both drawn, on `side` x `side` traces.

    The first picture counts from starting the command, with the browser open. A step is the
    median of ten, and every time slice is one that was not read before. The second row starts
    with neither file in the operating system's cache.
    """
    with generated_cube(side) as cube:
        folder = _run_on(cube)
        rows = [{"files": "cached", **_measured(folder)}]
        for path in (cube, folder / "impedance.sgy"):
            with path.open("rb") as file:
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        rows.append({"files": "on disk", **_measured(folder)})
        return [row | {"traces": side**2, "file GB": cube.stat().st_size / 2**30} for row in rows]


@dataclass(frozen=True, eq=False)
class _Integrated:
    """Stands in for an inversion of `seismic`: the values do not change the viewer's speed."""

    seismic: Traces

    @property
    def shape(self) -> tuple[int, int]:
        return self.seismic.shape[0], self.seismic.shape[2]

    def __getitem__(self, index: slice, /) -> Array:
        return 5000 * np.exp(np.cumsum(self.seismic[index][:, 0], axis=-1).clip(-1, 1))


def _run_on(cube: Path) -> Path:
    folder, survey = cube.parent / "run", io.read_seismic(cube)
    folder.mkdir()
    io.write_segy(folder / "impedance.sgy", _Integrated(survey.seismic), survey, survey.axis)
    wells, _ = read_wells(cube.parent / "wells.csv", survey)
    write_record(folder / RECORD, folder, Case(replace(survey, wells=tuple(wells))), None)
    (folder / "metrics.json").write_text(json.dumps({"files": ["impedance.sgy", RECORD]}))
    return folder


def _measured(folder: Path) -> Row:
    command = [sys.executable, "-m", "seisnet", "view", str(folder), "browser=false"]
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1600, "height": 900})
        page.wait_for_timeout(3000)  # the browser is still starting its own parts
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                line = server.stdout.readline() if server.stdout else ""
                if not (address := re.search(r"http://\S+", line)):
                    raise SeisnetError(f"The viewer did not start. {line}")
                page.goto(address[0])
                settle(page)
                row: Row = {"first picture, s": time.perf_counter() - started, **_steps(page)}
                if page.locator("#notes p").count() or page.locator(".plot .xtick").count() < 2:
                    raise SeisnetError(f"The viewer drew too little. {page.inner_text('#notes')}")
                row["server's peak MB"] = _megabytes(server.pid, "status", "VmHWM")
                row["browser MB"] = _browser_megabytes(browser)
                return row
            finally:
                server.terminate()


def _steps(page: Any) -> Row:
    def timed(action: Callable[[], None]) -> float:
        started = time.perf_counter()
        action()
        settle(page)
        return time.perf_counter() - started

    def press(key: str) -> list[float]:
        return [timed(lambda: page.keyboard.press(key)) for _ in range(_STEPS)]

    row: Row = {"next inline, s": median(press("ArrowRight"))}
    timed(lambda: page.click("#kinds [value=crossline]"))
    row["next crossline, s"] = median(press("ArrowRight"))
    first = timed(lambda: page.click("#kinds [value=time]"))
    row["slowest time slice, s"] = max(first, *press("Shift+ArrowRight"))
    return row


def _browser_megabytes(browser: Any) -> float:
    """Of all its processes, with shared pages counted once."""
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    return sum(_megabytes(process["id"], "smaps_rollup", "Pss") for process in processes)


def _megabytes(process: int, file: str, key: str) -> float:
    return int(Path(f"/proc/{process}/{file}").read_text().split(f"\n{key}:")[1].split()[0]) / 1024
