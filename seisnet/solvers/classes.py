"""Where rock classes come from, and the volumes that describe them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import torch

from seisnet.core import Array, Geometry, InputError, Survey
from seisnet.solvers.base import trust_of
from seisnet.solvers.clustering import Clustering
from seisnet.solvers.least_squares import LeastSquares
from seisnet.solvers.problem import checked_background
from seisnet.solvers.settings import as_tuples
from seisnet.wells.ties.strays import wells_in_use

Classes = tuple[Any, ...]
"""One value for each class, or one row of the target's curves, such as Vp, Vs and density."""

CLASSES_WANTED = "positive impedances, as in [4000,7600], or rows of Vp, Vs and density"
_MOST_SAMPLES = 4000
_STRIP = 50  # traces
_FLAT = 0.01  # a background that varies less than this in ln(Z) tells nothing of the classes


def class_table(classes: Classes, survey: Survey) -> Array:
    """(classes, curves of the target) in their own units."""
    table, curves = np.array(classes).reshape(len(classes), -1), survey.target.curves
    if table.shape[1] != len(curves):
        raise InputError(
            f"solver.classes has {table.shape[1]} value(s) for each class, but "
            f"target={survey.target.name} needs {len(curves)}: {', '.join(curves)}."
        )
    return table


def class_names(classes: Classes) -> tuple[str, ...]:
    return tuple(", ".join(f"{value:.5g}" for value in np.atleast_1d(row)) for row in classes)


def as_classes(logarithms: Array) -> Classes:
    """From (classes, curves) logarithms."""
    return as_tuples(np.exp(logarithms[:, 0] if logarithms.shape[1] == 1 else logarithms))


def class_volumes(memberships: Array) -> dict[str, Array]:
    """`classes` and `membership_K`, from (traces, classes, samples)."""
    volumes = {f"membership_{k}": part for k, part in enumerate(memberships.swapaxes(0, 1), 1)}
    return {"classes": (memberships.argmax(1) + 1).astype(np.float32), **volumes}


def class_spacing(table: Array) -> float:
    """The median distance from a class to its nearest; `table` is (classes, parameters)."""
    gaps = np.linalg.norm(table[:, None] - table, axis=-1)
    nearest = np.where(gaps > 0, gaps, np.inf).min(1)
    return float(np.median(nearest)) if np.isfinite(nearest).all() else 1.0


def class_confidence(survey: Survey, classes: Classes, given: bool) -> float:
    """From 1 where rocks sit on their classes, down to a hundredth where they lie anywhere.

    The logs decide. Without any, classes that were `given` are believed and clustered ones are not.
    """
    table, logs = np.log(class_table(classes, survey)), logged_samples(survey)[:-1]
    looseness = float(not given)
    if logs.size:
        offsets = np.linalg.norm(logs - table[..., None], axis=1).min(0)
        # Values spread evenly lie a quarter of the spacing from the nearest class, at the median.
        looseness = min(4 * float(np.median(offsets)) / class_spacing(table), 1.0)
    return trust_of(survey) ** 2 / (1 + 100 * looseness**2)


def logged_samples(survey: Survey) -> Array:
    """(curves + 1, n): the logarithm of the wells' target curves, then the time in seconds."""
    axis, curves, wells = survey.axis, survey.target.curves, wells_in_use(survey).wells
    logs = np.array([[well.log(curve, axis) for curve in curves] for well in wells])
    return _samples(logs.reshape(-1, len(curves), axis.count), axis.times)


def rock_samples(survey: Survey, invert_if_flat: bool = True) -> Array:
    """Like `logged_samples`; without logs, from the background or else a quick inversion."""
    if (logged := logged_samples(survey)).size:
        return logged
    traces = survey.sample_traces(200) if invert_if_flat else _spread(survey, 200)
    values = checked_background(survey, traces)
    if invert_if_flat and np.log(values[:, 0]).std() < _FLAT:
        volumes = LeastSquares().solve(sample_line(survey, 200), device="cpu").volumes
        values = np.stack([volumes[curve][:] for curve in survey.target.curves], axis=1)
    return _samples(values, survey.output_axis.times)


def cluster_classes(samples: Array, count: int | None) -> Classes:
    """K-means classes of `rock_samples`; the elbow sets their number unless `count` does."""
    points, clustering = torch.from_numpy(samples[:-1]), Clustering("kmeans")
    clusters, _ = clustering.fit(points, count or clustering.elbow(points))
    return as_classes(clusters.centres.numpy())


def sample_line(survey: Survey, count: int) -> Survey:
    """About `count` traces in memory, as one line of short strips from all over the survey."""
    geometry = survey.geometry
    traces = geometry.on_grid
    if len(traces) > count:
        offsets = np.outer(np.arange(_STRIP) - _STRIP // 2, (0, 1))
        strips = geometry.neighbours(survey.sample_traces(max(count // _STRIP, 8)), offsets)
        traces = strips[strips >= 0]
    return replace(
        survey,
        seismic=survey.seismic[traces],
        geometry=Geometry.line(len(traces)),
        wells=(),
        background={name: model[traces] for name, model in survey.background.items()},
        source=None,
    )


def _spread(survey: Survey, count: int) -> Array:
    present = survey.geometry.on_grid
    return present[np.unique(np.linspace(0, len(present) - 1, count).astype(int))]


def _samples(values: Array, times: Sequence[float] | Array) -> Array:
    flat = values.swapaxes(0, 1).reshape(values.shape[1], -1).astype(np.float64)
    known = np.flatnonzero((flat > 0).all(0))
    if len(known) > _MOST_SAMPLES:
        known = np.random.default_rng(0).choice(known, _MOST_SAMPLES, replace=False)
    return np.vstack([np.log(flat[:, known]), np.tile(times, len(values))[known]])
