"""Structural inversion beside total variation, and what coloured inversion costs on a cube."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
from scipy.ndimage import gaussian_filter

from seisnet.api.methods import solver_job
from seisnet.core import Case, Geometry, Result, Survey, Traces
from seisnet.datasets import load_case
from seisnet.evaluation.metrics import rmse
from seisnet.io import read_seismic, write_segy
from seisnet.io.segy.traces import SegyStacks, SegyVolume
from seisnet.runtime.identity import Identity
from seisnet.runtime.session import RunOptions, open_session
from seisnet.runtime.tiles import run_job
from seisnet.solvers import ColouredInversion, Solver, StructuralInversion, TotalVariation
from seisnet.wells import prepare
from seisnet.wells.lazy_volume import LazyVolume

Rows = list[dict[str, str | float]]

_MARMOUSI_SMOOTHING = 40  # traces and milliseconds
_SOLVERS: dict[str, Solver] = {
    "tv": TotalVariation(),
    "structural": StructuralInversion(),
}
_ABLATIONS: dict[str, Solver] = {
    "structural, background held at each trace": StructuralInversion(background_reach=0),
    "structural, no easing": StructuralInversion(edge_scale=1e9),
}


def structural_against_tv() -> Rows:
    """Both are given the smoothed truth as background, and no wells. Hess also has ablations."""
    rows: Rows = []
    for name, case in (("hess", load_case("hess")), ("marmousi2", _with_smoothed_truth())):
        figures = {}
        for method, solver in (_SOLVERS | _ABLATIONS if name == "hess" else _SOLVERS).items():
            result = solver.solve(case.survey, device="cpu")
            error = rmse(result.volumes["impedance"][:], case.truth.volumes["impedance"])
            figures[method] = error, result.diagnostics["seconds"]["solve"]
        rows += [
            {
                "run": f"{name}, {method}",
                "RMSE": error,
                "RMSE against tv": error / figures["tv"][0],
                "seconds": seconds,
                "time against tv": seconds / figures["tv"][1],
            }
            for method, (error, seconds) in figures.items()
        ]
    return rows


def coloured_against_rewriting(side: int = 320) -> Rows:
    """A cached cube from file to files, tile by tile as `invert` does it. Best of three.

    The operator is designed beforehand. The background is a constant, or is carried from six wells
    for each trace.
    """
    small = prepare(load_case("synthetic", inlines=8, traces=40).survey)
    solver = ColouredInversion().calibrated(small)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "cube.sgy"
        level = _write_enlarged(source, small, side)

        def rewrite() -> None:
            cube = read_seismic(source)
            volume = SegyVolume(cast(SegyStacks, cube.seismic), cube.axis)
            write_segy(source.with_name("copy.sgy"), volume, cube, cube.axis)

        def invert(background: Traces, *names: str) -> None:
            cube = replace(read_seismic(source), background={"impedance": background})
            job = solver_job(solver, cube, "cpu")

            def run(*tile: Any) -> Result:
                result = job.run(*tile)
                return replace(result, volumes={name: result.volumes[name] for name in names})

            with open_session("invert", RunOptions(out=tempfile.mkdtemp(dir=folder))) as session:
                session.begin(Identity({}))
                run_job(session, replace(job, run=run), "", "")

        constant = np.broadcast_to(np.float32(5000), level.shape)
        jobs: dict[str, Callable[[], None]] = {
            "read and write": rewrite,
            "coloured, one volume": partial(invert, constant, "impedance"),
            "coloured, both volumes": partial(invert, constant, "impedance", "relative"),
            "the same, background from wells": partial(invert, level, "impedance", "relative"),
        }
        seconds = dict.fromkeys(jobs, np.inf)
        for name in [*jobs, *2 * list(jobs)[:-1]]:
            started = time.perf_counter()
            jobs[name]()
            seconds[name] = min(seconds[name], time.perf_counter() - started)
    return [
        {"run": name, "seconds": spent, "ratio": spent / seconds["read and write"]}
        for name, spent in seconds.items()
    ]


def _write_enlarged(path: Path, small: Survey, side: int) -> Traces:
    """Write a cube that repeats the traces of `small`, and return their lazy background."""
    geometry, count = Geometry.regular(side, side, 25.0), small.geometry.count
    seismic = small.seismic[np.arange(geometry.count) % count]
    write_segy(path, seismic[:, 0], Survey(seismic, small.axis, geometry), small.axis)
    model = small.background["impedance"]
    return LazyVolume((geometry.count, small.axis.count), lambda traces: model[traces % count])


def _with_smoothed_truth() -> Case:
    case = load_case("marmousi2")
    smooth = gaussian_filter(np.log(case.truth.volumes["impedance"]), _MARMOUSI_SMOOTHING)
    background = {"impedance": np.exp(smooth[:, :: case.survey.upsample])}
    return replace(case, survey=replace(case.survey, wells=(), background=background))
