"""Classical inversion on tensors. Each solver is a frozen dataclass of settings."""

from seisnet.solvers.base import Solver
from seisnet.solvers.least_squares import LeastSquares
from seisnet.solvers.tv import TotalVariation

SOLVERS: dict[str, type[Solver]] = {
    "least_squares": LeastSquares,
    "tv": TotalVariation,
}

__all__ = ["SOLVERS", "LeastSquares", "Solver", "TotalVariation"]
