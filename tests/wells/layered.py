"""Small surveys whose layers are known exactly."""

import numpy as np

from seisnet.core import Geometry, Survey, TimeAxis, Well

AXIS = TimeAxis(0.5, 0.004, 160)
INSIDE = slice(35, 125)
FOLD = 12 * np.sin(np.arange(120) / 20)
DOME = 10 * np.exp(-(((np.indices((31, 37)) - 16) / 12) ** 2).sum(0))


def layered(shifts):
    """Band-limited layers, moved down by `shifts` samples in each trace."""
    rng = np.random.default_rng(0)
    age = np.arange(AXIS.count) - np.ravel(shifts)[:, None]
    waves = np.cos(age[..., None] * rng.uniform(0.3, 1.1, 30) + rng.uniform(0, 7, 30))
    return waves.sum(-1).astype(np.float32)


def survey_of(shifts, traces):
    wells = tuple(Well(f"W{trace}", AXIS, {}, trace) for trace in traces)
    geometry = Geometry.regular(*np.atleast_2d(shifts).shape, 25.0)
    return Survey(layered(shifts)[:, None], AXIS, geometry, wells)
