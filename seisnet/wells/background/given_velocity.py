"""Reading `Survey.velocity`, which unlike a file's may have been set with gaps or in any unit."""

import numpy as np

from seisnet.core import Array, InputError, Survey, Traces
from seisnet.core.survey import along_path

ROCKS = (1000.0, 8000.0)  # m/s
_SAMPLED_TRACES = 1000
_USE_A_FILE = "or give velocity= a SEG-Y file, for which that is done."


def check_velocity(survey: Survey, velocity: Traces) -> None:
    """Refuse the wrong shape, and what a sample of the traces shows, before any long work."""
    shape = (survey.geometry.count, survey.axis.count)
    if tuple(velocity.shape) != shape:
        raise InputError(
            f"The survey's velocity has shape {tuple(velocity.shape)}; its geometry and time axis "
            f"call for {shape}."
        )
    traces = np.unique(np.linspace(0, shape[0] - 1, _SAMPLED_TRACES).astype(int))
    sample = velocity_at(velocity, traces)
    # Wells fix the level, so with them the unit cancels.
    if not survey.wells and not ROCKS[0] <= (typical := np.median(sample)) <= ROCKS[1]:
        raise InputError(
            f"The survey's velocity is around {typical:.4g}. Convert it to m/s, {_USE_A_FILE}"
        )


def velocity_at(velocity: Traces, traces: Array) -> Array:
    """(n, samples) of the (n,) `traces`, all finite and positive."""
    values = np.asarray(velocity[traces])
    if not (whole := np.all(np.isfinite(values) & (values > 0), axis=1)).all():
        raise InputError(
            "The survey's velocity is missing or not positive at trace index "
            f"{traces[whole.argmin()]}. Fill its gaps, {_USE_A_FILE}"
        )
    return values


def log_velocity_at_wells(survey: Survey, velocity: Traces) -> Array:
    """(wells, samples) logarithm of `velocity` along the wells' paths, on `survey.axis`."""
    check_velocity(survey, velocity)
    paths = (np.unique(well.traces_on(survey.axis), return_inverse=True) for well in survey.wells)
    return np.log([along_path(velocity_at(velocity, traces), path) for traces, path in paths])
