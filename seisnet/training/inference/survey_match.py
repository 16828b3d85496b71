"""Recognising the training survey in another file, trace by trace."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from seisnet.core import Array, Geometry, Survey, TimeAxis
from seisnet.core.survey import is_live

_SIGNATURE_SAMPLES = 24
_SAME_DATA = 0.5  # the least correlation of signatures; a later vintage still passes
_CHECKED = 500
_AMONG = 2.0  # node spacings from the nearest node, within which a trace is among the nodes
_FADE = 10.0  # further spacings, over which the wells' word fades
_OFF = 0.9  # a trace that is less `inside` than this counts as off the footprint
_SAMPLED = 2000


@dataclass(frozen=True, eq=False)
class Nodes:
    """Every `stride`-th live trace of a survey in each direction."""

    traces: Array
    grid: Array
    stride: int

    @classmethod
    def of(cls, survey: Survey, most: int) -> "Nodes":
        full, stride = survey.geometry.grid, 1
        while math.prod(-(-size // stride) for size in full.shape) > most:
            stride += max(stride // 16, 1)
        rows, columns = (slice((size - 1) % stride // 2, None, stride) for size in full.shape)
        kept = full[rows, columns].copy()
        present = kept[kept >= 0]
        live = [
            is_live(survey.seismic[part])
            for part in np.array_split(present, 1 + len(present) // 512)
        ]
        kept[kept >= 0] = np.where(np.concatenate(live), present, -1)
        if (kept < 0).all():  # the live traces all lie between the nodes
            kept.flat[0] = survey.sample_traces(8)[0]
        grid = np.where(kept >= 0, np.cumsum(kept >= 0).reshape(kept.shape) - 1, -1)
        return cls(kept[kept >= 0], grid, stride)

    @property
    def geometry(self) -> Geometry:
        return Geometry(self.grid, np.flatnonzero(self.grid >= 0))


@dataclass(frozen=True, eq=False)
class Footprint:
    """Where the nodes were, and a few of their samples.

    Attributes:
        places: (nodes, 2) positions in each of the systems that the survey had.
        signature: (nodes, channels, times) seismic at `times` seconds.
        traces: how many the survey had.
    """

    places: dict[str, Array]
    times: Array
    signature: Array
    traces: int
    cube: bool

    @classmethod
    def of(cls, survey: Survey, nodes: Nodes) -> "Footprint":
        samples = np.unique(np.linspace(0, survey.axis.count - 1, _SIGNATURE_SAMPLES).astype(int))
        places = {
            system: points
            for system, points in _places(survey.geometry, nodes.traces).items()
            if len(np.unique(points, axis=0)) == len(points)
        }
        signature = survey.seismic[nodes.traces][..., samples].astype(np.float32)
        geometry = survey.geometry
        return cls(places, survey.axis.times[samples], signature, geometry.count, geometry.is_cube)

    def find_in(self, survey: Survey) -> "Match | None":
        """How `survey` lies on this footprint, or None if it is somewhere or something else."""
        count = survey.geometry.count
        tried = np.sort(np.random.default_rng(0).choice(count, min(count, 200_000), replace=False))
        for system, points in _places(survey.geometry, tried).items():
            if system not in self.places or (system == "order" and count != self.traces):
                continue
            tree = KDTree(self.places[system])
            spacing = float(np.median(tree.query(tree.data, 2)[0][:, 1])) if tree.n > 1 else 1.0
            distance, node = tree.query(points, distance_upper_bound=2 * spacing)
            shared = np.flatnonzero(distance < 0.02 * spacing)
            shared = shared[np.argsort(distance[shared], kind="stable")[:_CHECKED]]
            gain = self._gain(survey, tried[shared], node[shared])
            # Coordinates can be believed alone. Line numbers repeat from survey to survey.
            if gain is not None or (
                system == "xy" and not len(shared) and (distance < spacing).any()
            ):
                whole = count == self.traces and np.isin(np.arange(tree.n), node).mean() > 0.99
                return Match(system, tree, spacing, 4 if self.cube else 2, gain, bool(whole))
        return None

    def _gain(self, survey: Survey, traces: Array, nodes: Array) -> Array | None:
        """(channels,) amplitude of `survey` over the signature's, if they are the same data."""
        samples, inside = _nearest_samples(self.times, survey.axis)
        if not (len(traces) and inside.any()):
            return None
        new = survey.seismic[traces]
        live = is_live(new)
        new, old = new[live][..., samples[inside]], self.signature[nodes[live]][..., inside]
        new, old = new.astype(np.float64), old.astype(np.float64)
        energies = [np.sum(side**2, axis=(0, 2)) for side in (new, old)]
        product = np.sum(new * old, axis=(0, 2))
        if not np.all(np.abs(product) > _SAME_DATA * np.sqrt(energies[0] * energies[1])):
            return None
        return np.sign(product) * np.sqrt(energies[0] / energies[1])


@dataclass(frozen=True, eq=False)
class Location:
    """(n, k) nodes around n traces, their weights, and (n,) 1 on the footprint to 0 off it."""

    nodes: Array
    weights: Array
    inside: Array

    @classmethod
    def nowhere(cls, count: int) -> "Location":
        return cls(np.zeros((count, 1), int), np.ones((count, 1)), np.zeros(count))


@dataclass(frozen=True, eq=False)
class Match:
    """How a survey lies on a footprint.

    Attributes:
        gain: (channels,) amplitude relative to training, if shared traces show it.
        whole: it has the very traces of the training survey.
    """

    system: str
    tree: KDTree
    spacing: float
    neighbours: int
    gain: Array | None
    whole: bool

    def locate(self, survey: Survey, traces: Array) -> Location:
        """Where `traces` lie among the nodes."""
        points = _places(survey.geometry, traces)[self.system]
        distance, node = self.tree.query(points, self.neighbours + 1)
        # Each weight vanishes just as its node stops being a neighbour, so there are no seams.
        inverse = 1 / (distance + 1e-9 * self.spacing)
        weights = inverse[:, :-1] - inverse[:, -1:] + 1e-12 * inverse[:, :-1]
        nodes, weights = node[:, :-1] % self.tree.n, weights / weights.sum(1, keepdims=True)
        outside = np.maximum(distance[:, 0] / self.spacing - _AMONG, 0)
        inside = np.exp(-((outside / _FADE) ** 2))
        far = np.flatnonzero(outside)
        if not (len(far) and len(dead := far[~is_live(survey.seismic[traces[far]])])):
            return Location(nodes, weights, inside)
        # A dead zone has no nodes, and yet lies in the survey. Those around it speak for it.
        around, shares = np.zeros((len(traces), 3), nodes.dtype), np.zeros((len(traces), 3))
        around[dead], shares[dead] = self._around(points[dead])
        inside[dead[shares[dead].any(axis=1) | self.whole]] = 1
        shares *= np.minimum(outside / _AMONG, 1)[:, None]
        weights *= 1 - shares.sum(axis=1, keepdims=True)
        return Location(np.hstack([nodes, around]), np.hstack([weights, shares]), inside)

    def share_off(self, survey: Survey) -> float:
        """The share of the live traces of `survey` that the wells do not fully reach."""
        if self.whole:
            return 0.0
        return float(np.mean(self.locate(survey, survey.sample_traces(_SAMPLED)).inside < _OFF))

    def _around(self, points: Array) -> tuple[Array, Array]:
        """(n, 3) nodes around `points` and their linear weights, which are 0 beyond the nodes."""
        nodes, shares = np.zeros((len(points), 3), int), np.zeros((len(points), 3))
        if (mesh := self._mesh) is not None:
            points = points - self.tree.data[0]
            cell = mesh.find_simplex(points, tol=1e-6)
            maps = mesh.transform[cell]
            two = np.einsum("nij,nj->ni", maps[:, :2], points - maps[:, 2])
            shares = np.column_stack([two, 1 - two.sum(axis=1)])
            return mesh.simplices[cell], np.where(cell[:, None] < 0, 0, np.clip(shares, 0, 1))
        steps = np.diff(self.tree.data, axis=0)  # the nodes of a line are in its order
        for gap in np.flatnonzero(np.hypot(*steps.T) > _AMONG * self.spacing):
            offsets = points - self.tree.data[gap]
            # The line may bend in the gap, so all of the circle over it belongs to it.
            between = np.einsum("ni,ni->n", offsets, offsets - steps[gap]) < 0
            along = offsets[between] @ steps[gap] / (steps[gap] @ steps[gap])
            nodes[between, :2] = gap, gap + 1
            shares[between, :2] = np.column_stack([1 - along, along])
        return nodes, shares

    @cached_property
    def _mesh(self) -> Delaunay | None:
        """Triangles between the nodes, placed from the first; None if they lie along a line."""
        try:
            return Delaunay(self.tree.data - self.tree.data[0]) if self.neighbours > 2 else None
        except QhullError:
            return None


def _places(geometry: Geometry, traces: Array) -> dict[str, Array]:
    order = np.divmod(geometry.cells[traces], geometry.grid.shape[1])
    pairs = {"xy": (geometry.x, geometry.y), "lines": (geometry.inline, geometry.crossline)}
    places = {
        system: (first[traces], second[traces])
        for system, (first, second) in pairs.items()
        if first is not None and second is not None
    }
    return {
        name: np.stack(pair, 1).astype(float) for name, pair in (places | {"order": order}).items()
    }


def _nearest_samples(times: Array, axis: TimeAxis) -> tuple[Array, Array]:
    samples = np.rint((times - axis.start) / axis.interval).astype(int)
    return samples, (samples >= 0) & (samples < axis.count)
