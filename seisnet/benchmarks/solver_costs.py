"""The solvers' time beside total variation's, and their memory beside what they ask for."""

import ctypes
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from seisnet.core import Survey
from seisnet.datasets import load_case
from seisnet.solvers import (
    BayesianInversion,
    ColouredInversion,
    Solver,
    SparseSpike,
    StructuralInversion,
    TotalVariation,
)
from seisnet.wells import prepare

Rows = list[dict[str, str | float]]

_DRAWS = 2
_DRAWING = f"bayesian, {_DRAWS} realisations"
_SOLVERS: dict[str, Solver] = {
    "tv": TotalVariation(),
    "structural": StructuralInversion(),
    "coloured": ColouredInversion(),
    "sparse_spike": SparseSpike(),
    "bayesian": BayesianInversion(),
    _DRAWING: BayesianInversion(realisations=_DRAWS),
}


def time_and_memory() -> Rows:
    """Each solver's defaults on a prepared line and cube, with calibration but not compilation.

    Memory is that of the survey solved as one tile, and `allowed` is from `bytes_per_trace`.
    """
    cases = {
        "line": load_case("synthetic", traces=3000, samples=500),
        "cube": load_case("synthetic_3d", inlines=72, traces=72, samples=300),
    }
    rows: Rows = []
    for name, case in cases.items():
        survey = prepare(case.survey)
        costs = {method: _costs(solver, survey) for method, solver in _SOLVERS.items()}
        each = (costs[_DRAWING]["seconds"] - costs["bayesian"]["seconds"]) / _DRAWS
        costs["each realisation"] = {"seconds": each}
        rows += [
            {
                "run": f"{name}, {method}",
                "time against tv": figures["seconds"] / costs["tv"]["seconds"],
                **figures,
            }
            for method, figures in costs.items()
        ]
    return rows


def _costs(solver: Solver, survey: Survey) -> dict[str, float]:
    seconds = solver.solve(survey, device="cpu").diagnostics["seconds"]["solve"]
    solver = solver.calibrated(survey)
    if hasattr(solver, "iterations"):  # more steps take no more memory
        solver = replace(solver, iterations=2)  # type: ignore[type-var]
    return {
        "seconds": seconds,
        "peak MB": _added_megabytes(partial(_solve_as_tile, solver, survey)),
        "allowed MB": solver.bytes_per_trace(survey) * survey.geometry.grid.size / 2**20,
    }


def _solve_as_tile(solver: Solver, survey: Survey) -> None:
    solver.solve(survey.crop(slice(None), slice(None))[0], device="cpu")


def _added_megabytes(work: Callable[[], None]) -> float:
    """The rise of resident memory, which unlike tracemalloc includes PyTorch's. NaN off Linux."""

    def resident(key: str) -> float:
        found = re.search(rf"{key}:\s*(\d+)", Path("/proc/self/status").read_text())
        return int(found[1]) / 1024 if found else float("nan")

    try:
        ctypes.CDLL("libc.so.6").malloc_trim(0)  # or freed pages would be reused unseen
        Path("/proc/self/clear_refs").write_text("5")  # forgets this process's peak so far
    except OSError:
        return float("nan")
    before = resident("VmRSS")
    work()
    return resident("VmHWM") - before
