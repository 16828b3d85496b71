"""Gathering each trace's neighbourhood."""

import numpy as np

from seisnet.core import Array, Survey, Well
from seisnet.core.survey import along_path, is_live


def gather_patches(survey: Survey, traces: Array, offsets: Array) -> tuple[Array, Array]:
    """(n, channels, offsets, samples) seismic around `traces`, and (n, offsets) where it is live.

    The live trace nearest to the centre stands in for the dead and the missing.
    """
    seismic, where, live = patch_traces(survey, traces, offsets)
    return seismic[where].swapaxes(1, 2), live


def patch_traces(survey: Survey, traces: Array, offsets: Array) -> tuple[Array, Array, Array]:
    """The patches without repeats: their traces, (n, offsets) rows of those, and where is live."""
    neighbours = survey.geometry.neighbours(traces, offsets)
    neighbours[:, ~offsets.any(axis=1)] = traces[:, None]  # a duplicate trace is its own centre
    needed, where = np.unique(np.maximum(neighbours, 0), return_inverse=True)
    seismic, where = survey.seismic[needed], where.reshape(neighbours.shape)
    live = is_live(seismic)[where] & (neighbours >= 0)
    distance = np.hypot(*offsets.T)
    nearest = np.argmin(np.where(live, distance, 1e6 + distance), axis=1)
    where = np.where(live, where, where[np.arange(len(where)), nearest][:, None])
    return seismic, where, live


def well_patch(survey: Survey, well: Well, offsets: Array) -> Array:
    """(channels, offsets, samples) around a well's path."""
    traces, path = np.unique(well.traces_on(survey.axis), return_inverse=True)
    return along_path(gather_patches(survey, traces, offsets)[0], path)


def symmetries(offsets: Array) -> Array:
    """(n, offsets) reorderings that mirror or rotate the neighbourhood onto itself."""
    index = {tuple(offset): k for k, offset in enumerate(offsets)}
    orders = {
        tuple(index.get(tuple(offset), -1) for offset in turned * (up, across))
        for turned in (offsets, offsets[:, ::-1])
        for up in (1, -1)
        for across in (1, -1)
    }
    return np.array(sorted(order for order in orders if -1 not in order))
