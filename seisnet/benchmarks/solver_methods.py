"""Structural inversion beside total variation, and what coloured inversion costs on a cube."""

import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np
from scipy.ndimage import gaussian_filter

from seisnet.api.methods import solver_job
from seisnet.core import Case, Geometry, Survey
from seisnet.datasets import load_case
from seisnet.evaluation.metrics import rmse
from seisnet.io import SegyWriter, atomic_path, read_seismic, write_segy
from seisnet.io.segy.traces import SegyStacks, SegyVolume
from seisnet.solvers import ColouredInversion, Solver, StructuralInversion, TotalVariation
from seisnet.wells import prepare

Rows = list[dict[str, str | float]]

_MARMOUSI_SMOOTHING = 40  # traces and milliseconds
_SOLVERS: dict[str, Solver] = {
    "tv": TotalVariation(),
    "structural": StructuralInversion(),
    "structural, background held at each trace": StructuralInversion(background_reach=0),
    "structural, no easing": StructuralInversion(edge_scale=1e9),
}


def structural_against_tv() -> Rows:
    """Both are given the smoothed truth as background, and no wells."""
    rows: Rows = []
    for name, case in (("hess", load_case("hess")), ("marmousi2", _with_smoothed_truth())):
        figures = {}
        for method, solver in _SOLVERS.items():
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
    """A cached cube from file to files, tile by tile, with a constant background. Best of three."""
    line = prepare(load_case("synthetic").survey)
    solver, geometry = ColouredInversion().calibrated(line), Geometry.regular(side, side, 25.0)
    seismic = line.seismic[np.arange(geometry.count) % line.geometry.count]
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "cube.sgy"
        write_segy(source, seismic[:, 0], Survey(seismic, line.axis, geometry), line.axis)

        def rewrite() -> None:
            cube = read_seismic(source)
            volume = SegyVolume(cast(SegyStacks, cube.seismic), cube.axis)
            write_segy(source.with_name("copy.sgy"), volume, cube, cube.axis)

        def invert(*names: str) -> None:
            cube = read_seismic(source)
            level = np.broadcast_to(np.float32(5000), (geometry.count, cube.axis.count))
            job = solver_job(solver, replace(cube, background={"impedance": level}), "cpu")
            with ExitStack() as files:
                paths = [files.enter_context(atomic_path(source.with_stem(n))) for n in names]
                writers = [SegyWriter(path, cube, cube.axis) for path in paths]
                for writer in writers:
                    writer.create()
                for tile in job.tiles(2**30):
                    result, _, traces = job.run_tile(tile)
                    for name, writer in zip(names, writers, strict=True):
                        writer.write(traces, result.volumes[name][:])

        jobs = {
            "read and write": rewrite,
            "coloured, one volume": lambda: invert("impedance"),
            "coloured, both volumes": lambda: invert("impedance", "relative"),
        }
        seconds = dict.fromkeys(jobs, np.inf)
        for name in 3 * list(jobs):
            started = time.perf_counter()
            jobs[name]()
            seconds[name] = min(seconds[name], time.perf_counter() - started)
    return [
        {"run": name, "seconds": spent, "ratio": spent / seconds["read and write"]}
        for name, spent in seconds.items()
    ]


def _with_smoothed_truth() -> Case:
    case = load_case("marmousi2")
    smooth = gaussian_filter(np.log(case.truth.volumes["impedance"]), _MARMOUSI_SMOOTHING)
    background = {"impedance": np.exp(smooth[:, :: case.survey.upsample])}
    return replace(case, survey=replace(case.survey, wells=(), background=background))
