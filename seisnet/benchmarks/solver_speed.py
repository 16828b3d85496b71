"""The solvers' speed on `hess`, beside PyProximal and beside the machine's limits.

Times are by the clock: processor time would count threads that only wait.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np
import torch

from seisnet.benchmarks.peers import TV_WEIGHT, PeerTotalVariation, peer_segmentation
from seisnet.core import Array
from seisnet.datasets.hess import hess
from seisnet.evaluation.metrics import rmse
from seisnet.kernels.total_variation import tv_sweep
from seisnet.solvers import Segmentation, TotalVariation
from seisnet.solvers.operators.data_term import DataProx, DataTerm
from seisnet.solvers.problem import Problem

_Value = TypeVar("_Value")
_MATCHED = TotalVariation(
    tv_weight=TV_WEIGHT,
    background_weight=0,
    lateral_weight=1,
    step=1,
    relaxation=1,
    iterations=100,
    tolerance=0,
)
_SEGMENT_ITERATIONS = 15


def tv_against_pyproximal() -> list[dict[str, str | float]]:
    """PyProximal's runs, then the same objective and the defaults here, set-up included."""
    case = hess()
    peer = PeerTotalVariation(case.survey)
    theirs, their_seconds = _timed(peer.solve)
    runs: dict[str, tuple[Array, float]] = {
        "PyProximal, LSQR": (theirs, their_seconds),
        "PyProximal, conjugate gradients": _timed(partial(peer.solve, inner="cg")),
    }
    solvers = {
        "same steps, 100 iterations": _MATCHED,
        "same objective, over-relaxed, 60 iterations": replace(
            _MATCHED, relaxation=1.9, iterations=60
        ),
        "defaults": TotalVariation(),
    }
    for name, solver in solvers.items():
        result, seconds = _timed(partial(solver.solve, case.survey, device="cpu"), 3)
        runs[name] = result.volumes["impedance"][:], seconds
    return [
        {
            "run": name,
            "seconds": seconds,
            "times faster": their_seconds / seconds,
            "PyProximal's objective, ratio": peer.objective(impedance) / peer.objective(theirs),
            "RMSE": rmse(impedance, case.truth.volumes["impedance"]),
        }
        for name, (impedance, seconds) in runs.items()
    ]


def segmentation_against_pyproximal() -> list[dict[str, str | float]]:
    """The same number of iterations on the same total-variation result and objective."""
    case = hess()
    impedance = TotalVariation().solve(case.survey, device="cpu").volumes["impedance"][:]
    survey = replace(case.survey, background={"impedance": impedance})
    solver = Segmentation(classes=case.classes, iterations=_SEGMENT_ITERATIONS, tolerance=0)
    weight = solver.calibrated(survey).boundary_weight or 0.0
    peer_segmentation(impedance[:4], case.classes, weight, 1)  # compiles its simplex
    theirs, their_seconds = _timed(
        lambda: peer_segmentation(impedance, case.classes, weight, _SEGMENT_ITERATIONS)
    )
    result, seconds = _timed(lambda: solver.solve(survey, device="cpu"), 2)
    ours = np.stack([result.volumes[f"membership_{k + 1}"][:] for k in range(len(case.classes))])
    cost = np.log(impedance / np.array(case.classes)[:, None, None]) ** 2

    def objective(shares: Array) -> float:
        along, down = (np.diff(shares, axis=k, append=shares.take([-1], k)) for k in (1, 2))
        return float(np.sum(shares * cost) + weight * np.hypot(along, down).sum())

    runs = (("PyProximal Segment", theirs, their_seconds), ("segment", ours, seconds))
    return [
        {
            "run": f"{name}, {_SEGMENT_ITERATIONS} iterations",
            "seconds": spent,
            "times faster": their_seconds / spent,
            "objective": objective(shares),
        }
        for name, shares, spent in runs
    ]


def tv_iteration_limits() -> list[dict[str, str | float]]:
    """Each half of an iteration, beside a large matrix product and a copy of as many bytes."""
    survey = hess().survey
    solver, problem = TotalVariation().calibrated(survey), Problem.of(survey, torch.device("cpu"))
    assert solver.step and solver.tv_weight and solver.background_weight
    prox = DataProx(DataTerm(problem, solver.background_weight), solver.step)
    model, trial, out = (problem.background.clone() for _ in range(3))
    dual, square = torch.zeros(2, *model.shape), torch.ones(1024, 1024)
    numbers = (solver.tv_weight, 1.0, solver.step, 0.1, 1.8)
    operations = survey.geometry.count * prox.products[0].operations
    peak = 2 * len(square) ** 3 / _timed(lambda: square @ square, 5)[1]
    # The sweep reads four volumes and writes four.
    source, target = torch.ones(4, *model.shape), torch.ones(4, *model.shape)
    stages = {
        ("data proximal step", "matrix product"): (lambda: prox(model, out), operations / peak),
        ("fused TV sweep", "memory copy"): (
            lambda: tv_sweep(model, trial, dual, out, *numbers, True),
            _timed(lambda: target.copy_(source), 30)[1],
        ),
    }
    rows: list[dict[str, str | float]] = []
    for (stage, limit), (work, least) in stages.items():
        seconds = _timed(work, 30)[1]
        rows.append(
            {
                "stage": stage,
                "ms": 1e3 * seconds,
                "limit": limit,
                "ms at the limit": 1e3 * least,
                "share of the limit": least / seconds,
            }
        )
    return rows


def _timed(work: Callable[[], _Value], repeats: int = 1) -> tuple[_Value, float]:
    """The result and the least time, which leaves out compilation."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - started)
    return value, min(times)
