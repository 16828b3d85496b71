"""The units in which solvers state their memory.

Their multiples are measured by `suite=scale`. They include what the allocator holds back from the
system, which can be as much again as the arrays themselves.
"""

from typing import NamedTuple

from seisnet.core import Survey


class MatrixSizes(NamedTuple):
    """G as a solver holds it: so many `matrices`, each from `unknowns` values to `data` values."""

    data: int
    unknowns: int
    matrices: int

    @classmethod
    def of(cls, survey: Survey, coupled: bool = False) -> "MatrixSizes":
        """Vp, Vs and density share one matrix, as do all stacks if they are `coupled`."""
        samples, outputs, curves = survey.axis.count, survey.output_axis.count, survey.target.curves
        # For impedance, angle stacks are first merged into one.
        stacks = 1 if survey.angles and survey.target.name == "impedance" else survey.channels
        if coupled or survey.target.name == "elastic":
            return cls(stacks * samples, len(curves) * outputs, 1)
        return cls(samples, outputs, stacks)


def volume_bytes(survey: Survey, copies: float, more_in_cubes: float = 0) -> int:
    """The bytes in `copies` float32 traces of every parameter."""
    parameters = max(survey.channels, len(survey.target.curves))
    total = copies + more_in_cubes * survey.geometry.is_cube
    return int(4 * survey.output_axis.count * parameters * total)


def operator_bytes(survey: Survey, squares: float = 0) -> int:
    """The bytes to hold G and to factor it, or instead to work on `squares` float32 Hessians."""
    data, unknowns, matrices = MatrixSizes.of(survey)
    factoring = max(14 * min(data, unknowns) ** 2, 5 * data * unknowns, squares * unknowns**2)
    return int(4 * (6 * matrices * data * unknowns + factoring))
