"""Everything that a method may see."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from seisnet.core.arrays import Array, Traces
from seisnet.core.errors import InputError
from seisnet.core.geometry import Geometry
from seisnet.core.provenance import Preparation, undone, wells_behind
from seisnet.core.target import Target
from seisnet.core.time_axis import TimeAxis, interpolate
from seisnet.core.wavelet import Wavelet
from seisnet.core.well import Tie, Well

if TYPE_CHECKING:
    from seisnet.core.result import Horizon


@dataclass(frozen=True, eq=False)
class Survey:
    """Seismic data with the wells, wavelets and background that go with it.

    Blind wells and true models are never in here; see `Truth`.

    Attributes:
        seismic: (traces, channels, samples) float32. Channels are angle stacks if there are
            `angles`, else vintages. A dead trace is all zeros.
        wavelets: one for each channel, or none yet.
        background: curve name to (traces, samples) low-frequency model on `axis`, in its units.
        angles: incidence angle of each channel in degrees.
        target_name: what to estimate; see `Target.named`.
        upsample: output samples for each seismic sample.
        ties: one for each well that was tied.
        physics_trust: 0 to 1, how well the convolutional model explains the data at the wells.
        relative: no well or model fixes the level, so results are relative impedance.
        notes: every assumption made about the input, for the report.
        source: the SEG-Y whose headers the results keep, if any.
        horizons: interpreted surfaces that guide the structure, as given to `prepare`.
        wavelet_from_file: `prepare` read a wavelet from a file, so no method should refine it.
        preparation: the record of `prepare`, for `unprepared` and `without_well`.
        geological_time: lazy (traces, samples) on `axis`, constant along a layer and rising down
            each trace, in seconds. `prepare` sets it, and it is worked out when first read.
        velocity: (traces, samples) smooth interval velocities from processing, in m/s, on `axis`.

    Example:
        >>> seismic = np.ones((3, 1, 50), np.float32)
        >>> Survey(seismic, TimeAxis(0.0, 0.004, 50), Geometry.line(3)).channels
        1
    """

    seismic: Traces
    axis: TimeAxis
    geometry: Geometry
    wells: tuple[Well, ...] = ()
    wavelets: tuple[Wavelet, ...] = ()
    background: Mapping[str, Traces] = field(default_factory=dict)
    angles: tuple[float, ...] = ()
    target_name: str = "impedance"
    upsample: int = 1
    ties: tuple[Tie, ...] = ()
    physics_trust: float = 1.0
    relative: bool = False
    notes: tuple[str, ...] = ()
    source: Any = None
    horizons: "tuple[Horizon, ...]" = ()
    wavelet_from_file: bool = False
    preparation: Preparation | None = field(default=None, repr=False)
    geological_time: Traces | None = None
    velocity: Traces | None = None

    def __post_init__(self) -> None:
        shape, count = self.seismic.shape, self.geometry.count
        if len(shape) != 3 or (shape[0], shape[2]) != (count, self.axis.count):
            raise InputError(
                f"The seismic has shape {shape}; its geometry and time axis call for "
                f"({count}, channels, {self.axis.count})."
            )
        for what, items in (("angles", self.angles), ("wavelets", self.wavelets)):
            if len(items) not in (0, shape[1]):
                raise InputError(f"{len(items)} {what} for {shape[1]} stacks: give one for each.")
        if not all(0 <= angle < 90 for angle in self.angles):
            raise InputError(f"angles={list(self.angles)}: give degrees from 0 to below 90.")
        if not isinstance(self.upsample, int) or not 1 <= self.upsample <= 64:
            raise InputError(f"upsample={self.upsample}: give a whole number from 1 to 64.")
        for well in self.wells:
            if not 0 <= well.trace < count:
                raise InputError(f"Well {well.name} is at trace index {well.trace} of {count}.")

    @property
    def channels(self) -> int:
        """The number of angle stacks or vintages."""
        return self.seismic.shape[1]

    @property
    def target(self) -> Target:
        """What to estimate, and the curves that it consists of."""
        return Target.named(self.target_name, self.angles)

    @property
    def output_axis(self) -> TimeAxis:
        """The time axis of results: the seismic's, `upsample` times finer."""
        return self.axis.upsampled(self.upsample)

    @property
    def derived_from(self) -> frozenset[str]:
        """The names of the wells behind its ties, tied logs, wavelets and background."""
        return wells_behind(self)

    @property
    def lost_wells(self) -> frozenset[str]:
        """Wells that it no longer has, and that parts of it still derive from."""
        borrowed = self.preparation.borrowed if self.preparation else frozenset()
        return self.derived_from - {well.name for well in self.wells} - borrowed

    @property
    def is_prepared(self) -> bool:
        """Whether `prepare` has run, and no well has been added, changed or taken out since."""
        done = self.preparation is not None and self.preparation.done and bool(self.wavelets)
        tied = all(well.origin and well.origin[1].curves is well.curves for well in self.wells)
        return done and tied and not self.lost_wells

    def unprepared(self) -> "Survey":
        """This survey with its wells as they were read, and nothing that was derived from them.

        `prepare` will use the wavelet, horizons and tie settings that it was given before. A
        background that did not come from wells stays.
        """
        return undone(self, self.lost_wells)

    def without_well(self, name: str) -> "Survey":
        """The `unprepared` survey, as if the well called `name` had never been in it.

        Raises:
            InputError: if no well has that name.
        """
        names = {well.name for well in self.wells} | self.derived_from
        if name not in names:
            raise InputError(
                f"There is no well {name}; there are {', '.join(sorted(names)) or 'none'}."
            )
        return undone(self, self.lost_wells | {name})

    def noted(self, *notes: str) -> "Survey":
        """This survey with `notes` added."""
        return replace(self, notes=tuple(dict.fromkeys((*self.notes, *notes))))

    def seismic_at(self, well: Well) -> Array:
        """(channels, samples) seismic along a well's path."""
        return along_path(self.seismic, well.traces_on(self.axis))

    def background_at(self, curves: tuple[str, ...], traces: Array | slice) -> Array:
        """(n, curves, output samples) background of `traces`."""
        stacked = np.stack([self.background[curve][traces] for curve in curves], axis=1)
        return interpolate(stacked, self.axis, self.output_axis)

    def sample_traces(self, count: int = 2000) -> Array:
        """Indices of up to `count` live traces, spread over the grid; the same every time."""
        present = self.geometry.on_grid
        for tried in (count, 16 * count):
            spread = np.random.default_rng(0).choice(
                len(present), min(tried, len(present)), replace=False
            )
            live: list[Array] = []
            for part in np.array_split(present[spread], -(-len(spread) // count)):
                live.append(part[is_live(self.seismic[part])])
                if sum(map(len, live)) >= count // 8:
                    break
            found = np.concatenate(live)[:count]
            if len(found) >= min(count // 8, len(present)):
                break
        if not len(found):
            raise InputError("Every seismic trace is dead (all zeros). Check the file and window=.")
        return found[np.argsort(self.geometry.cells[found])]

    def crop(self, rows: slice, columns: slice) -> tuple["Survey", Array]:
        """A block of the grid, read into memory and without wells, and its traces' indices.

        The block keeps the wavelets and the background that the wells gave the whole survey.
        """
        geometry, traces = self.geometry.crop(rows, columns)
        record = self.preparation or Preparation()
        block = replace(
            self,
            seismic=self.seismic[traces],
            geometry=geometry,
            wells=(),
            background={name: model[traces] for name, model in self.background.items()},
            source=None,
            horizons=tuple(replace(one, times=one.times[traces]) for one in self.horizons),
            preparation=replace(record, background={}, borrowed=self.derived_from),
            geological_time=_Chosen.of(self.geological_time, traces),
            velocity=_Chosen.of(self.velocity, traces),
        )
        return block, traces


@dataclass(frozen=True, eq=False)
class _Chosen:
    """Some traces of a volume, read only if they are asked for."""

    volume: Traces
    traces: Array

    @classmethod
    def of(cls, volume: Traces | None, traces: Array) -> "_Chosen | None":
        return None if volume is None else cls(volume, traces)

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.traces), *self.volume.shape[1:])

    def __getitem__(self, index: Any, /) -> Array:
        first, *rest = index if isinstance(index, tuple) else (index,)
        if isinstance(first, slice):
            return self.volume[self.traces[first]][(slice(None), *rest)]
        return self.volume[(self.traces[first], *rest)]


def is_live(seismic: Array) -> Array:
    """(..., channels, samples) to (...,): False for dead traces."""
    return np.asarray(np.any(seismic != 0, axis=(-2, -1)))


def along_path(volume: Traces, path: Array) -> Array:
    """From (traces, ..., samples), sample k of trace `path[k]`: (..., samples)."""
    traces, which = np.unique(path, return_inverse=True)
    return np.moveaxis(volume[traces][which, ..., np.arange(len(path))], 0, -1)
