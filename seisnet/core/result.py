"""What every method returns, and what it is scored against."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from seisnet.core.arrays import Array, Traces
from seisnet.core.survey import Survey
from seisnet.core.time_axis import TimeAxis
from seisnet.core.well import Well

Progress = Callable[[int, int, Mapping[str, float]], None]
"""Called with the steps done, the most there can be, and current figures such as the misfit."""


@dataclass(frozen=True, eq=False)
class Horizon:
    """A surface in two-way time, picked by an interpreter or found by a method.

    Attributes:
        name: as its file or its method calls it.
        times: (traces,) seconds in the survey's trace order, NaN where it is absent.
        notes: on how its file was read; `prepare` passes them to the report.
    """

    name: str
    times: Array
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Result:
    """Named volumes on one time axis, in the survey's trace order.

    Attributes:
        volumes: name to (traces, axis.count); each is written as NAME.sgy. Properties are in
            their own units, `classes` counts from 1, and `X_std` is the standard deviation of X.
        axis: the volumes' times.
        diagnostics: plain JSON values for metrics.json. `seconds` maps stages to their time.
        history: name to one value an iteration or step, for convergence plots.
        horizons: the surfaces that the method found.
        notes: what the user should know about this result, for the report.
        class_names: the meaning of classes 1, 2, ...
    """

    volumes: Mapping[str, Traces]
    axis: TimeAxis
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
    history: Mapping[str, list[float]] = field(default_factory=dict)
    horizons: tuple[Horizon, ...] = ()
    notes: tuple[str, ...] = ()
    class_names: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Truth:
    """What only scoring may see. No method receives it, and any part may be empty.

    Attributes:
        wells: the blind wells, which have no say in the ties, wavelet, background or training.
        volumes: name to the true (traces, axis.count) values, named and in units as in `Result`.
        axis: the times of `volumes`; None if there are none.
        horizons: the true surfaces.
        references: by name, logs to score a left-out training well against in place of its own.
        window: start and end, in seconds, of the part of the logs and volumes that is scored.
        match_window: the same for the seismic match.
    """

    wells: tuple[Well, ...] = ()
    volumes: Mapping[str, Array] = field(default_factory=dict)
    axis: TimeAxis | None = None
    horizons: tuple[Horizon, ...] = ()
    references: Mapping[str, Well] = field(default_factory=dict)
    window: tuple[float, float] | None = None
    match_window: tuple[float, float] | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Case:
    """A survey with its truth, kept apart. `seisnet.load` and `seisnet.load_case` make one.

    Attributes:
        survey: all that a method may see.
        truth: what its result is scored against.
        classes: impedances of the rock types, in (m/s)(g/cm³), for a solver that sorts samples
            into classes and is given none of its own.
    """

    survey: Survey
    truth: Truth = field(default_factory=Truth)
    classes: tuple[float, ...] = ()
