"""Finding the traces at the positions that a table gives."""

import numpy as np

from seisnet.core import Array, Geometry

POSITION_COLUMNS = {
    "trace": "traceno|tracenumber|tracenr|traceindex",
    "inline": "iline|il|inl|inlineno|inlinenumber",
    "crossline": "xline|xl|crl|crosslineno|crosslinenumber",
    "x": "easting|east|xcoord.*|cdpx|utmx|surfacex|xsurface|wellheadx",
    "y": "northing|north|ycoord.*|cdpy|utmy|surfacey|ysurface|wellheady",
}
_CHUNK = 2**20


def nearest_traces(known: tuple[Array, Array], points: Array) -> tuple[Array, Array]:
    """Among traces at `known` positions, the nearest to each of (n, 2) `points`, and how far."""
    from scipy.spatial import KDTree  # slow to import

    traces, distances = np.zeros(len(points), np.int64), np.full(len(points), np.inf)
    centre = points.mean(axis=0)
    radius = np.linalg.norm(points - centre, axis=1).max()
    for start in range(0, len(known[0]), _CHUNK):
        sites = np.stack([values[start : start + _CHUNK] for values in known], 1).astype(np.float64)
        away = np.hypot(*(sites - centre).T)
        near = np.flatnonzero(away <= away.min() + 2 * radius)
        found, index = KDTree(sites[near]).query(points)
        closer = found < distances
        traces[closer], distances[closer] = start + near[index[closer]], found[closer]
    return traces, distances


def spacing(geometry: Geometry, known: tuple[Array, Array]) -> float:
    """The usual distance between neighbouring traces, in the coarser direction of the grid."""
    traces = np.linspace(0, geometry.count - 1, 500).astype(int)
    steps = [0.0]
    for beside in geometry.neighbours(traces, np.array([[0, 1], [1, 0]])).T:
        pairs = (beside >= 0) & (beside != traces)
        if pairs.any():
            offsets = [
                values[beside[pairs]].astype(float) - values[traces[pairs]] for values in known
            ]
            steps.append(float(np.median(np.hypot(offsets[0], offsets[1]))))
    return max(steps)


def numbers_of(geometry: Geometry) -> tuple[Array, Array] | None:
    if geometry.inline is None or geometry.crossline is None:
        return None
    return geometry.inline, geometry.crossline


def coordinates_of(geometry: Geometry) -> tuple[Array, Array] | None:
    return None if geometry.x is None or geometry.y is None else (geometry.x, geometry.y)
