"""Samples that processing has blanked."""

import numpy as np
from scipy.ndimage import binary_opening

from seisnet.core import Array

_LEAST_RUN = 5  # zeros in a row; fewer are data, in a file of few bits


def is_muted(seismic: Array) -> Array:
    """Like (..., samples) `seismic`: True in its mutes, and throughout a dead trace."""
    silent = np.asarray(seismic == 0)
    run = np.ones((1,) * (silent.ndim - 1) + (_LEAST_RUN,), bool)
    return np.asarray(binary_opening(silent, run)) if silent.any() else silent


def is_lacking(stacks: Array, axis: int = 0) -> Array:
    """Like (..., samples) `stacks` along `axis`: True where one is muted and another is not."""
    if stacks.shape[axis] == 1:
        return np.zeros(stacks.shape, bool)
    muted = is_muted(stacks)
    return np.asarray(muted & ~muted.all(axis=axis, keepdims=True))
