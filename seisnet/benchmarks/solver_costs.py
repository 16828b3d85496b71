"""The solvers' time beside total variation's, and their memory beside what they ask for."""

import ctypes
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from seisnet.core import InputError, Survey
from seisnet.datasets import load_case
from seisnet.solvers import (
    BayesianInversion,
    ColouredInversion,
    FuzzyInversion,
    JointInversion,
    LeastSquares,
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
_FURTHER_SOLVERS: dict[str, Solver] = {
    "tv, admm": TotalVariation(algorithm="admm"),
    "tv, split_bregman": TotalVariation(algorithm="split_bregman"),
    "sparse_spike, bounded": SparseSpike(bounds=(2000, 12000)),
    "least_squares": LeastSquares(),
    "joint": JointInversion(),
    "fuzzy": FuzzyInversion(),
}
_FEW_STEPS = {"iterations": 6, "segmentation_iterations": 6, "rounds": 3}  # as large as many


def time_against_tv() -> Rows:
    """Each solver's defaults on a prepared line and cube, with calibration but not compilation."""
    cases = {
        "line": load_case("synthetic", traces=3000, samples=500),
        "cube": load_case("synthetic_3d", inlines=72, traces=72, samples=300),
    }
    rows: Rows = []
    for name, case in cases.items():
        survey = prepare(case.survey)
        costs = {
            method: solver.solve(survey, device="cpu").diagnostics["seconds"]["solve"]
            for method, solver in _SOLVERS.items()
        }
        costs["each realisation"] = (costs[_DRAWING] - costs["bayesian"]) / _DRAWS
        rows += [
            {"run": f"{name}, {method}", "time against tv": spent / costs["tv"], "seconds": spent}
            for method, spent in costs.items()
        ]
    return rows


def memory_against_estimates() -> Rows:
    """The peak of each solver on one tile, beside what `bytes_per_trace` and `fixed_bytes` allow.

    The tiles' volumes are of a size that the allocator keeps when freed, which is the worst case.
    """
    angles = (8, 18, 30)
    cases: dict[str, dict[str, Any]] = {
        "line": {"traces": 6000, "samples": 400},
        "cube": {"inlines": 90, "traces": 90, "samples": 300},
        "upsampled cube": {"inlines": 50, "traces": 50, "samples": 250, "upsample": 4},
        "elastic cube": {"inlines": 55, "traces": 55, "samples": 250, "angles": angles},
        "long traces": {"traces": 40, "samples": 2400},
        "long elastic traces": {"traces": 40, "samples": 800, "angles": angles},
    }
    rows: Rows = []
    for name, options in cases.items():
        survey = prepare(load_case("synthetic", wavelet_given=True, **options).survey)
        for method, solver in (_SOLVERS | _FURTHER_SOLVERS).items():
            with suppress(InputError):  # not all solvers take angle stacks
                rows.append({"run": f"{name}, {method}", **_memory(solver, survey)})
    return rows


def _memory(solver: Solver, survey: Survey) -> dict[str, float]:
    brief = {key: steps for key, steps in _FEW_STEPS.items() if hasattr(solver, key)}
    solver = replace(solver, **brief)  # type: ignore[type-var]
    _solve_as_tile(solver, survey)  # compiles
    peak = _added_megabytes(partial(_solve_as_tile, solver, survey))
    traces = solver.bytes_per_trace(survey) * survey.geometry.grid.size
    allowed = (traces + solver.fixed_bytes(survey)) / 2**20
    return {"peak MB": peak, "allowed MB": allowed, "share": peak / allowed}


def _solve_as_tile(solver: Solver, survey: Survey) -> None:
    solver.calibrated(survey).solve(survey.crop(slice(None), slice(None))[0], device="cpu")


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
