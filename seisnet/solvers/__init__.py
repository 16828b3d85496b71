"""Classical inversion on tensors. Each solver is a frozen dataclass of settings."""

from collections.abc import Callable
from typing import TypeVar

from seisnet.core.registry import Registry
from seisnet.solvers.base import Inversion, Solver
from seisnet.solvers.bayesian.inversion import BayesianInversion
from seisnet.solvers.coloured.inversion import ColouredInversion
from seisnet.solvers.fuzzy.inversion import FuzzyInversion
from seisnet.solvers.joint import JointInversion
from seisnet.solvers.least_squares import LeastSquares
from seisnet.solvers.operators.iteration import Monitor
from seisnet.solvers.problem import Problem
from seisnet.solvers.segmentation import Segmentation, segment
from seisnet.solvers.sparse_spike import SparseSpike
from seisnet.solvers.structural.inversion import StructuralInversion
from seisnet.solvers.time_lapse.tvflow import TVFlow
from seisnet.solvers.tv import TotalVariation

_Kind = TypeVar("_Kind", bound=type[Solver])

SOLVERS: Registry[Solver] = Registry(
    "solver",
    {
        "least_squares": LeastSquares,
        "tv": TotalVariation,
        "joint": JointInversion,
        "segment": Segmentation,
        "fuzzy": FuzzyInversion,
        "tvflow": TVFlow,
        "coloured": ColouredInversion,
        "sparse_spike": SparseSpike,
        "structural": StructuralInversion,
        "bayesian": BayesianInversion,
    },
)
"""The solver classes by the names that `solver=` takes, with those that plugins have added."""


def register(name: str) -> Callable[[_Kind], _Kind]:
    """A class decorator that makes a solver known to the commands and the API.

    Args:
        name: what `solver=` and `seisnet.invert` call it.

    Returns:
        The decorator. It takes a frozen dataclass that derives from `Solver`, whose fields become
        the keys under `solver.`, and returns it unchanged. `Inversion` has an example.
    """
    return SOLVERS.register(name)


__all__ = [
    "SOLVERS",
    "BayesianInversion",
    "ColouredInversion",
    "FuzzyInversion",
    "Inversion",
    "JointInversion",
    "LeastSquares",
    "Monitor",
    "Problem",
    "Segmentation",
    "Solver",
    "SparseSpike",
    "StructuralInversion",
    "TVFlow",
    "TotalVariation",
    "register",
    "segment",
]
