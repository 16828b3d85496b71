"""Classical inversion on tensors. Each solver is a frozen dataclass of settings."""

from seisnet.solvers.base import Solver
from seisnet.solvers.fuzzy.inversion import FuzzyInversion
from seisnet.solvers.joint import JointInversion
from seisnet.solvers.least_squares import LeastSquares
from seisnet.solvers.segmentation import Segmentation, segment
from seisnet.solvers.time_lapse.tvflow import TVFlow
from seisnet.solvers.tv import TotalVariation

SOLVERS: dict[str, type[Solver]] = {
    "least_squares": LeastSquares,
    "tv": TotalVariation,
    "joint": JointInversion,
    "segment": Segmentation,
    "fuzzy": FuzzyInversion,
    "tvflow": TVFlow,
}

__all__ = [
    "SOLVERS",
    "FuzzyInversion",
    "JointInversion",
    "LeastSquares",
    "Segmentation",
    "Solver",
    "TVFlow",
    "TotalVariation",
    "segment",
]
