"""Where a survey's traces lie among those of a coarser line or cube."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from seisnet.core import Array, Geometry, InputError

_NEIGHBOURS = 12  # of each trace, that the triangles are made from
_REACH = 1.5  # spacings of the coarse grid from its nearest trace, within which it covers a place


def located(
    coarse: Geometry, geometry: Geometry, traces: Array, path: str | Path
) -> tuple[Array, Array, Array]:
    """For (n,) `traces`, (n, 3) coarse traces around each, their shares, and (n,) if it is covered.

    Coordinates are tried, then line numbers, then the order of the traces; the best cover wins.
    """
    found = [_among(known, wanted[traces]) for known, wanted in _positions(coarse, geometry)]
    if not found:
        raise InputError(
            f"{path} shares neither coordinates nor line numbers with the seismic, and has another "
            "number of traces. Export it with the seismic's headers."
        )
    return max(found, key=lambda one: one[2].mean())


def _positions(coarse: Geometry, geometry: Geometry) -> Iterator[tuple[Array, Array]]:
    """(traces, 2) positions of both, by each means that they share."""
    shared = False
    for keys in (("x", "y"), ("inline", "crossline")):
        pair = [[getattr(one, key) for key in keys] for one in (coarse, geometry)]
        if all(numbers is not None for one in pair for numbers in one):
            shared = True
            yield np.stack(pair[0], axis=-1), np.stack(pair[1], axis=-1)
    if not shared and coarse.count in (1, geometry.count):
        order = np.stack([np.arange(geometry.count) % coarse.count, np.zeros(geometry.count)], -1)
        yield order[: coarse.count], order


def _among(known: Array, wanted: Array) -> tuple[Array, Array, Array]:
    known, wanted = known - known[0].astype(float), wanted - known[0].astype(float)
    if not known.any():  # one velocity function serves everywhere
        return (
            np.zeros((len(wanted), 3), int),
            np.full((len(wanted), 3), 1 / 3),
            np.ones(len(wanted), bool),
        )
    tree = KDTree(known)
    distances, near = tree.query(wanted, np.arange(1, min(_NEIGHBOURS, len(known)) + 1))
    # Between the two nearest, as on a line; inside a triangle, that is bettered below.
    step = known[near[:, 1]] - known[near[:, 0]]
    share = ((wanted - known[near[:, 0]]) * step).sum(axis=1) / ((step**2).sum(axis=1) + 1e-12)
    share = np.clip(share, 0, 1)
    around, shares = near[:, [0, 1, 1]], np.stack([1 - share, share, 0 * share], axis=1)
    used = np.unique(near)
    spacing = np.median(tree.query(known[used], [min(3, len(known))])[0])
    covered = distances[:, 0] <= _REACH * spacing
    try:
        mesh = Delaunay(known[used])
    except QhullError:  # they lie on one straight line
        return around, shares, covered
    triangle = mesh.find_simplex(wanted)
    corners = used[mesh.simplices[triangle]]
    affine = mesh.transform[triangle]
    first = np.einsum("nij,nj->ni", affine[:, :2], wanted - affine[:, 2])
    # A sliver across the bend of a crooked line joins traces that are far apart.
    sides = np.linalg.norm(known[corners] - wanted[:, None], axis=2).max(axis=1)
    inside = (triangle >= 0) & (sides <= 12 * spacing) & np.isfinite(first).all(axis=1)
    around[inside] = corners[inside]
    shares[inside] = np.clip(np.column_stack([first, 1 - first.sum(axis=1)])[inside], 0, 1)
    return around, shares, covered | inside
