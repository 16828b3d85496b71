"""The solvers' speed on `hess`, beside PyLops and PyProximal, and beside the machine's limits.

Times are by the clock: processor time would count threads that only wait.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from typing import TypeVar

import numpy as np
import torch

from seisnet.benchmarks.peers import (
    TV_WEIGHT,
    PeerSparseSpike,
    PeerTotalVariation,
    peer_segmentation,
)
from seisnet.core import Array
from seisnet.datasets.hess import hess
from seisnet.evaluation.metrics import rmse
from seisnet.kernels.total_variation import gradient, tv_sweep
from seisnet.solvers import Segmentation, SparseSpike, TotalVariation
from seisnet.solvers.operators.data_term import DataProx, DataTerm
from seisnet.solvers.problem import Problem

_Value = TypeVar("_Value")
# The steps that both sides may choose from, and the peer's numbers of inner steps.
_STEPS, _INNER_STEPS = (0.5, 0.7, 1.0), (1, 2, 4)
_MOST_ITERATIONS, _SEGMENT_ITERATIONS = 250, 15
_SPIKE_MARGIN, _SPIKE_SETTLED = 1.001, 400
_FORMS = {"convolution": False, "matrix": True}
Rows = list[dict[str, str | float]]


class _ArrivedError(Exception):
    """Stops the peer, which has no rule of its own for that."""


def tv_against_pyproximal() -> Rows:
    """The time to the objective of PyProximal's usual run, each side at its fastest setting.

    Ours includes reading the survey and factoring. The peer's operators are built beforehand.
    """
    case = hess()
    forms = {name: PeerTotalVariation(case.survey, dense) for name, dense in _FORMS.items()}
    form = min(forms, key=lambda name: _timed(partial(forms[name].solve, 4, "cg", 2), 2)[1])
    peer = forms[form]
    runs = {"PyProximal, 100 iterations of 20 CG steps": _timed(partial(peer.solve, inner="cg"))}
    goal = peer.objective(next(iter(runs.values()))[0])
    quickest, count, inner, step = _fastest_peer(peer, goal, next(iter(runs.values()))[1])
    impedance, seconds = _timed(partial(peer.solve, count, "cg", inner, step), 2)
    runs["PyProximal at its fastest"] = impedance, min(seconds, quickest)
    setting = f"{form}, τ {step:g}, {count} iterations of {inner} CG steps"
    settings = {"PyProximal at its fastest": setting}

    defaults = TotalVariation().calibrated(case.survey)
    matched = replace(
        defaults,
        tv_weight=TV_WEIGHT,
        background_weight=0,
        lateral_weight=1,
        relaxation=1.9,
        tolerance=0,
    )

    def ours(solver: TotalVariation) -> Array:
        return solver.solve(case.survey, device="cpu").volumes["impedance"][:]

    def fewest(solver: TotalVariation) -> TotalVariation:
        count = _fewest(lambda n: peer.objective(ours(replace(solver, iterations=n))) <= goal)
        return replace(solver, iterations=count)

    best = min((fewest(replace(matched, step=s)) for s in _STEPS), key=lambda s: s.iterations)
    settings["tv at its fastest"] = f"τ {best.step:g}, {best.iterations} iterations"
    runs["tv at its fastest"] = _timed(partial(ours, best), 5)
    runs["tv, defaults"] = _timed(partial(ours, TotalVariation()), 2)
    return [
        {
            "run": name,
            "setting": settings.get(name, ""),
            "seconds": seconds,
            "times faster": runs["PyProximal at its fastest"][1] / seconds,
            "PyProximal's objective, ratio": peer.objective(impedance) / goal,
            "RMSE": rmse(impedance, case.truth.volumes["impedance"]),
        }
        for name, (impedance, seconds) in runs.items()
    ]


def sparse_spike_against_pylops() -> Rows:
    """The time to come within 0.1% of the least objective that either side settles at.

    There is no background tie. The peer inverts all traces at once, with the best fixed step, in
    each of two forms. Ours includes reading the survey and factoring.
    """
    survey = hess().survey
    solver = SparseSpike(background_weight=0, damping=0, tolerance=0).calibrated(survey)
    assert solver.sparsity_weight
    peer = PeerSparseSpike(survey, solver.sparsity_weight, dense=True)

    def ours(iterations: int) -> Array:
        result = replace(solver, iterations=iterations).solve(survey, device="cpu")
        return result.volumes["reflectivity"][:][:, :-1]

    least = min(peer.objective(solve(_SPIKE_SETTLED)) for solve in (peer.solve, ours))

    def fewest(solve: Callable[[int], Array]) -> int:
        return _fewest(lambda count: peer.objective(solve(count)) <= _SPIKE_MARGIN * least)

    theirs, convolving = fewest(peer.solve), PeerSparseSpike(survey, solver.sparsity_weight, False)
    runs = {
        "PyLops FISTA, Convolve1D": (convolving.solve, theirs, 1),
        "PyLops FISTA, MatrixMult": (peer.solve, theirs, 3),
        "sparse_spike": (ours, fewest(ours), 9),
    }
    timed = {name: _timed(partial(solve, count), n) for name, (solve, count, n) in runs.items()}
    fastest = min(seconds for name, (_, seconds) in timed.items() if name != "sparse_spike")
    return [
        {
            "run": name,
            "iterations": runs[name][1],
            "seconds": seconds,
            "times faster": fastest / seconds,
            "over the least objective (%)": 100 * (peer.objective(spikes) / least - 1),
        }
        for name, (spikes, seconds) in timed.items()
    ]


def segmentation_against_pyproximal() -> Rows:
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


def tv_iteration_limits() -> Rows:
    """Each half of an iteration, beside a large matrix product and a copy of as many bytes."""
    survey = hess().survey
    solver, problem = TotalVariation().calibrated(survey), Problem.of(survey, torch.device("cpu"))
    assert solver.step and solver.background_weight
    prox = DataProx(DataTerm(problem, solver.background_weight), solver.step)
    model, out, square = problem.background, problem.background.clone(), torch.ones(1024, 1024)
    operations = survey.geometry.count * prox.products[0].operations
    peak = 2 * len(square) ** 3 / _timed(lambda: square @ square, 5)[1]
    stages = {
        "data proximal step": (_timed(lambda: prox(model, out), 30)[1], operations / peak),
        "TV sweep of hess": _sweep_and_copy(model.shape),
        "TV sweep of a tile": _sweep_and_copy((128, 128, 1, 470)),
    }
    return [
        {
            "stage": stage,
            "ms": 1e3 * ours,
            "ms at the limit": 1e3 * least,
            "share of the limit": least / ours,
        }
        for stage, (ours, least) in stages.items()
    ]


def _sweep_and_copy(shape: tuple[int, ...]) -> tuple[float, float]:
    """The sweep reads the model, the trial and the dual, and writes as much."""
    model, trial, out = torch.randn(3, *shape, generator=torch.Generator().manual_seed(0))
    dual = gradient(model)
    source, target = torch.ones(2, 2 + len(dual), *shape)
    sweep = partial(tv_sweep, model, trial, dual, out, 0.1, 1.0, 1.0, 0.08, 1.8, True)
    return _timed(sweep, 30)[1], _timed(lambda: target.copy_(source), 30)[1]


def _fastest_peer(
    peer: PeerTotalVariation, goal: float, usual_seconds: float
) -> tuple[float, int, int, float]:
    """The least seconds to `goal`, and the iterations, inner steps and step that take them."""
    best = usual_seconds, 100, 20, 1.0
    for inner, step in product(_INNER_STEPS, _STEPS):
        solve = partial(peer.solve, inner="cg", inner_steps=inner, step=step)
        best = min(best, (*_arrival(peer, solve, goal, best[0]), inner, step))
    return best


def _arrival(
    peer: PeerTotalVariation, solve: Callable[..., Array], goal: float, limit: float
) -> tuple[float, int]:
    """The seconds and iterations that `solve` takes to `goal`; infinite once past `limit`."""
    objectives, spent, resumed = [], 0.0, time.perf_counter()

    def watch(impedance: Array) -> None:
        nonlocal spent, resumed
        spent += time.perf_counter() - resumed
        objectives.append(peer.objective(impedance))
        if spent > limit or not goal < objectives[-1] < 100 * goal:
            raise _ArrivedError
        resumed = time.perf_counter()

    with suppress(_ArrivedError), np.errstate(over="ignore", invalid="ignore"):
        solve(_MOST_ITERATIONS, watch=watch)
    return spent if objectives[-1] <= goal else np.inf, len(objectives)


def _fewest(enough: Callable[[int], bool]) -> int:
    """The fewest iterations that are `enough`, to within a twentieth."""
    low, high = 0, 32
    while not enough(high) and high < 8 * _MOST_ITERATIONS:
        low, high = high, 2 * high
    while high - low > max(high // 20, 1):
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def _timed(work: Callable[[], _Value], repeats: int = 1) -> tuple[_Value, float]:
    """The result and the least time, which leaves out compilation."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - started)
    return value, min(times)
