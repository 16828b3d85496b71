"""The relative geological time that best agrees with all the links, by robust least squares.

The unknown is an age at each knot of each node, counted in knots. A link asks that two points have
the same age. Each interval between knots is asked, weakly, to keep its thickness, and that fills
the zones without reflections in proportion. The rounds after the first take weight from the links
that do not fit, and let thicknesses settle where the links put them: ages then jump at an
unconformity, and links that skipped a cycle at a fault give way to those that crossed it well.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve
from scipy.linalg.lapack import spttrf, spttrs
from scipy.ndimage import gaussian_filter1d
from scipy.sparse.linalg import LinearOperator, cg

from seisnet.core import Array
from seisnet.wells.lazy_volume import rising
from seisnet.wells.structure.links import MOST_DOUBT, Links

_STIFFNESS = 1.0  # of a layer's thickness, against a link with a doubt of 1
_OUTLIER = 0.4  # knots of misfit at which a link has half its weight
_LEAST_DOUBT = 0.05
_ROUNDS = 3
_ITERATIONS = 20
_THINNEST = 0.1  # the least age that an interval between knots may span
_COARSE_SIZE, _COARSE_TIMES = 1200, 20


@dataclass(frozen=True, eq=False)
class Equations:
    """Sparse `rows` over the flattened ages, which are zero where the layers are right."""

    rows: sparse.csr_array
    weights: Array

    @classmethod
    def of(cls, links: Links, shape: tuple[int, int, int]) -> "Equations":
        """A row for each sample of each link that stays inside (rows, columns, knots)."""
        knots = shape[2]
        pair, knot = np.nonzero((links.reached >= 0) & (links.reached < knots - 1))
        reached = links.reached[pair, knot]
        below = reached.astype(np.int32)
        share = (reached - below).astype(np.float32)
        start, end = (side.astype(np.int32)[pair] * knots for side in (links.start, links.end))
        columns = np.stack([start + knot.astype(np.int32), end + below, end + below + 1], axis=1)
        values = np.stack([-np.ones_like(share), 1 - share, share], axis=1)
        offsets = 3 * np.arange(len(pair) + 1, dtype=np.int32)
        size = len(pair), int(np.prod(shape))
        rows = sparse.csr_array((values.ravel(), columns.ravel(), offsets), size)
        weights = 1 / (links.doubt[pair, knot] + _LEAST_DOUBT) - 0.997 / MOST_DOUBT
        return cls(rows, weights.astype(np.float32))


def flatten(links: Equations, shape: tuple[int, int, int], picks: Equations | None = None) -> Array:
    """(nodes, knots) ages in knots, which rise down each node and average the knots' own numbers.

    Args:
        links: from the seismic. Those that do not fit lose their weight.
        shape: rows, columns and knots.
        picks: from interpreted horizons, which keep theirs.
    """
    count = len(links.weights)
    rows = sparse.vstack([links.rows, picks.rows], "csr") if picks else links.rows
    weights = np.concatenate([links.weights, *([picks.weights] if picks else [])])
    ages = np.tile(np.arange(shape[2], dtype=np.float32), (shape[0] * shape[1], 1))
    if not count:
        return ages
    first = links.rows.indices[links.rows.indptr[:-1]]
    thickness = np.ones(ages.shape, np.float32)
    for round_ in range(_ROUNDS):
        if round_ < 2:  # the weights change little after that
            coarse = _coarse_solver(rows, weights, _stiffness(thickness), shape)
        ages = _solved(rows, weights, ages, thickness, coarse)
        rates = np.pad(np.diff(ages), ((0, 0), (0, 1)), mode="edge")
        thickness = np.maximum(gaussian_filter1d(rates, 1.0, mode="nearest"), 2 * _THINNEST)
        scale = thickness.ravel()[first]  # turns a misfit in age into one in time
        misfit = links.rows @ ages.ravel()
        weights[:count] = links.weights / (scale**2 + (misfit / _OUTLIER) ** 2)
    ramp = _THINNEST * np.arange(shape[2], dtype=np.float32)
    return rising(ages - ramp) + ramp


def _stiffness(thickness: Array) -> Array:
    """Between each unknown and the next; zero from the end of one node to the top of another."""
    stiffness = _STIFFNESS / thickness**2
    stiffness[:, -1] = 0
    return stiffness.ravel()[:-1]


def _solved(
    rows: sparse.csr_array,
    weights: Array,
    ages: Array,
    thickness: Array,
    coarse: Callable[[Array], Array],
) -> Array:
    """`ages` improved by conjugate gradients, preconditioned down each node and coarsely."""
    stiffness, zero = _stiffness(thickness), np.float32(0)

    def pulled(tension: Array) -> Array:
        return -np.diff(tension, prepend=zero, append=zero)

    def normal(x: Array) -> Array:
        return rows.T @ (weights * (rows @ x)) + pulled(stiffness * np.diff(x))

    diagonal = rows.power(2).T @ weights + np.pad(stiffness, (0, 1)) + np.pad(stiffness, (1, 0))
    factors = spttrf(diagonal * np.float32(1.001), -stiffness)[:2]
    size = (ages.size, ages.size)
    change, _ = cg(
        LinearOperator(size, normal, dtype=np.float32),
        pulled(stiffness * thickness.ravel()[:-1]) - normal(ages.ravel()),
        M=LinearOperator(size, lambda r: spttrs(*factors, r)[0] + coarse(r), dtype=np.float32),
        rtol=1e-3,
        atol=1e-3,
        maxiter=_ITERATIONS,
    )
    return ages + (change - change.mean()).reshape(ages.shape)


def _coarse_solver(
    rows: sparse.csr_array, weights: Array, stiffness: Array, shape: tuple[int, int, int]
) -> Callable[[Array], Array]:
    """Solves exactly for the smooth part of the ages, which iteration alone is slowest to find."""
    times = min(_COARSE_TIMES, shape[2] // 4 + 2)
    stride = 4.0
    while np.prod([np.ceil((n - 1) / stride) + 1 for n in shape[:2]]) * times > _COARSE_SIZE:
        stride *= 1.1
    down, across = (_hats(n, int(np.ceil((n - 1) / stride)) + 1) for n in shape[:2])
    basis = sparse.csr_array(sparse.kron(sparse.kron(down, across), _hats(shape[2], times)))
    every = 1 + 2 * (len(weights) // 200_000)  # a sample of the rows tells enough
    tension = sparse.diags_array(np.sqrt(stiffness)) @ (basis[1:] - basis[:-1])
    misfit = sparse.diags_array(np.sqrt(every * weights[::every])) @ rows[::every] @ basis
    system = (tension.T @ tension + misfit.T @ misfit).toarray().astype(np.float64)
    system[np.diag_indices_from(system)] *= 1 + 1e-4
    inverse = cho_solve(cho_factor(system), np.eye(len(system))).astype(np.float32)
    return lambda residual: basis @ (inverse @ (basis.T @ residual))


def _hats(count: int, knots: int) -> sparse.csr_array:
    """(count, knots) linear interpolation from evenly spaced knots."""
    knots = min(knots, count)
    offsets = np.linspace(0, knots - 1, count)[:, None] - np.arange(knots)
    return sparse.csr_array(np.maximum(1 - np.abs(offsets), 0).astype(np.float32))
