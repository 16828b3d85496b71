"""Reading SEG-Y files as a survey, or as a volume on one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError, Note, Survey, TimeAxis, Traces
from seisnet.io.segy.contents import Contents, SegySource, open_segy
from seisnet.io.segy.file import SegyFile
from seisnet.io.segy.headers import DETECTED, Headers, encode_delay
from seisnet.io.segy.notes import in_file, info, warning
from seisnet.io.segy.samples import FORMATS
from seisnet.io.segy.traces import Channel, SegyStacks, SegyVolume
from seisnet.io.units import FOOT

_PROBED_SAMPLES = 2**18
_WIDEST_ANGLE = 60


def read_seismic(
    paths: str | Path | Sequence[str | Path],
    *,
    angles: Sequence[float] = (),
    window: Sequence[float] | None = None,
    headers: Headers = DETECTED,
) -> Survey:
    """A survey whose traces are read on demand.

    Args:
        paths: one file, which may hold angle gathers; or one for each angle stack or vintage.
            Later files are matched to the first by their headers.
        angles: incidence of each stack in degrees.
        window: start and end in seconds.
        headers: overrides for what the files' headers say.

    Returns:
        A survey without wells. Its seismic is (traces, channels, samples) float32, in the first
        file's trace order, and its notes give every assumption made.

    Example:
        >>> survey = read_seismic("cube.sgy", window=(0.8, 1.6))  # doctest: +SKIP
        >>> section = survey.seismic[survey.geometry.grid[0]]  # doctest: +SKIP
    """
    paths = [paths] if isinstance(paths, str | Path) else list(paths)
    if not paths:
        raise InputError("seismic= is empty. Give a SEG-Y file.")
    files = [open_segy(path, headers) for path in paths]
    first = files[0]
    notes = [in_file(one.source.file.path.name, note) for one in files for note in one.notes]
    for one in files:
        if one.offsets and len(files) > 1:
            raise InputError(f"{one.source.file.path} holds gathers. Give it alone, not in a list.")
    channels = [*first.channels, *(c for one in files[1:] for c in one.channels_on(first.geometry))]
    degrees = _numbers(angles, "angles", "degrees, as in [10,20,30]")
    if first.offsets:
        degrees, channels = _gather_angles(first, degrees)
        notes.append(
            info(f"The gathers are read as stacks at {', '.join(f'{a:g}' for a in degrees)}°.")
        )
    axis = _common_axis(files, notes)
    if window is not None:
        limits = _numbers(window, "window", "[start,end] in milliseconds", 2)
        axis = axis.window(*limits)[0]
    axis = _with_storable_start(axis, notes)
    seismic = SegyStacks(tuple(channels), first.geometry.count, axis)
    notes += _sample_notes(seismic)
    return Survey(
        seismic, axis, first.geometry, angles=degrees, notes=tuple(notes), source=first.source
    )


def read_volume(path: str | Path, survey: Survey, headers: Headers = DETECTED) -> Traces:
    """Another SEG-Y file, such as a background or a result, on a survey's traces and times.

    Args:
        path: a file with one trace at each of the survey's positions, covering its time range.
        survey: its traces are matched by line numbers, else by coordinates, else by order.
        headers: overrides for what this file's headers say. By default it takes those of the
            survey's seismic, where it shares the fault that they correct.

    Returns:
        (traces, samples) float32 on `survey.axis`, read and interpolated on demand.
    """
    *readings, last = [headers] if headers != DETECTED else _inherited(Path(path), survey)
    for reading in readings:
        with suppress(InputError):
            return _volume(path, survey, reading)
    return _volume(path, survey, last)


def _inherited(path: Path, survey: Survey) -> list[Headers]:
    """The ways to read a file that goes with the seismic, given what that file needed.

    A correction to the samples or their times carries over only to headers that make the same
    claim. Those of our own results are true as they stand.
    """
    source = survey.source
    if not isinstance(source, SegySource) or source.headers == DETECTED:
        return [DETECTED]
    given, seismic = source.headers, source.file
    if path.resolve() == seismic.path:
        return [given]
    lenient = Headers(interval=given.interval or 1, domain="time")
    try:
        file = SegyFile.inspect(path, lenient)
    except InputError:
        file = SegyFile.inspect(path, replace(lenient, format=given.format))
    common = DETECTED
    if not file.text.is_ours:
        alike = (file.samples, file.first_delay()) == (seismic.samples, seismic.first_delay())
        unclear = len(file.claimed[1] - {0}) != 1
        words = [one.text.depth_words()[0] for one in (file, seismic)]
        common = Headers(
            interval=given.interval if unclear or file.claimed[1] == seismic.claimed[1] else None,
            start=given.start if alike else None,
            format=given.format if file.claimed[0] == seismic.claimed[0] else None,
            domain=given.domain if not all(words) or words[0] == words[1] else None,
            weighting=given.weighting,
        )
    keys = ("inline", "crossline", "x", "y", "number_bytes", "coordinate_scalar", "geometry")
    placed = replace(common, **{key: getattr(given, key) for key in keys})
    return [common, placed, common] if file.text.is_ours else [placed, common]


def _volume(path: str | Path, survey: Survey, headers: Headers) -> Traces:
    contents = open_segy(path, headers)
    if contents.offsets:
        raise InputError(f"{path} holds gathers. Give a file with one trace at each position.")
    own, axis = contents.axis, survey.axis
    slack = 1.001 * max(own.interval, axis.interval)
    if own.start > axis.start + slack or own.end < axis.end - slack:
        raise InputError(
            f"{path} runs from {_span(own)} and the seismic from {_span(axis)}. Give a file that "
            "covers the seismic, or narrow window=."
        )
    if own.count > 1:
        own = own.window(axis.start - slack, axis.end + slack)[0]
    channels = tuple(contents.channels_on(survey.geometry))
    return SegyVolume(SegyStacks(channels, survey.geometry.count, own), axis)


def describe_segy(path: str | Path, headers: Headers = DETECTED) -> list[tuple[str, str]]:
    """What a SEG-Y file holds and how it will be read.

    Args:
        path: the file.
        headers: overrides for what its headers say.

    Returns:
        Rows of a label and its text, as `seisnet info` prints them.
    """
    contents = open_segy(path, headers)
    file, geometry, axis = contents.source.file, contents.geometry, contents.axis
    shape = "3-D, {} inlines x {} crosslines".format(*geometry.grid.shape)
    order = "big" if file.order == ">" else "little"
    rows = [
        ("Format", f"SEG-Y, {FORMATS[file.format][1]} (code {file.format}), {order}-endian"),
        ("Traces", str(file.count)),
        ("Samples", f"{axis.count} at {axis.interval * 1e3:g} ms, from {_span(axis)}"),
        ("Geometry", shape if geometry.is_cube else f"2-D line of {geometry.count} traces"),
    ]
    for key, byte in contents.source.places.items():
        values, unit = getattr(geometry, key), " m" * (len(key) == 1)
        rows.append(
            (key.title(), f"{values.min():.10g} to {values.max():.10g}{unit} (byte {byte})")
        )
    if contents.offsets:
        rows.append(("Gathers", f"angles or offsets {', '.join(map(str, contents.offsets))}"))
    seismic = SegyStacks(contents.channels, geometry.count, axis)
    values = seismic[_probe(seismic)].astype(np.float64)
    spread = f"{values.min():.4g} to {values.max():.4g}, RMS {np.sqrt(np.mean(values**2)):.4g}"
    rows.append(("Amplitudes", f"{spread} (in {len(values)} traces)"))
    return rows + [("Note", note) for note in (*contents.notes, *_sample_notes(seismic))]


def metres_per_unit(survey: Survey) -> float:
    """The length of the unit that the survey's SEG-Y, and so its users, give coordinates in."""
    return FOOT if isinstance(survey.source, SegySource) and survey.source.file.in_feet else 1.0


def _gather_angles(
    contents: Contents, angles: tuple[float, ...]
) -> tuple[tuple[float, ...], list[Channel]]:
    offsets, channels = contents.offsets, list(contents.channels)
    if angles and set(angles) <= set(offsets):
        return angles, [channels[offsets.index(int(angle))] for angle in angles]
    if len(angles) == len(offsets):
        return angles, channels
    if not angles and offsets[0] >= 0 and offsets[-1] <= _WIDEST_ANGLE:
        return tuple(map(float, offsets)), channels
    raise InputError(
        f"{contents.source.file.path} holds gathers of {len(offsets)} traces, with offset words "
        f"from {offsets[0]} to {offsets[-1]}. Give angles=[…] with the angle of each in degrees."
    )


def _common_axis(files: list[Contents], notes: list[Note]) -> TimeAxis:
    axis = files[0].axis
    for other in files[1:]:
        path, own = other.source.file.path, other.axis
        if not np.isclose(own.interval, axis.interval, rtol=1e-6, atol=0):
            raise InputError(
                f"{path} is sampled at {own.interval * 1e3:g} ms and the first file at "
                f"{axis.interval * 1e3:g} ms. Resample them to one interval."
            )
        if own.matches(axis):
            continue
        if min(own.end, axis.end) - max(own.start, axis.start) < 2 * axis.interval:
            raise InputError(
                f"{path} runs from {_span(own)} and the first file from {_span(axis)}. Give files "
                "that overlap in time."
            )
        axis = axis.window(own.start, own.end)[0]
        notes.append(warning(f"The files differ in time range; only {_span(axis)} is used."))
    return axis


def _with_storable_start(axis: TimeAxis, notes: list[Note]) -> TimeAxis:
    """A late start between milliseconds, such as 3300.5 ms, does not fit SEG-Y's delay word."""
    for skipped, start in enumerate(axis.times[: min(axis.count - 1, 100)]):
        if encode_delay(start):
            if skipped:
                notes.append(
                    info(f"The window starts at {start * 1e3:g} ms, which SEG-Y can record.")
                )
            return TimeAxis(float(start), axis.interval, axis.count - skipped)
    return axis


def _probe(seismic: SegyStacks) -> Array:
    count = int(np.clip(_PROBED_SAMPLES // seismic.axis.count, 1, seismic.count))
    return np.linspace(0, seismic.count - 1, count).astype(int)


def _sample_notes(seismic: SegyStacks) -> list[Note]:
    traces = _probe(seismic)
    block = np.empty((len(traces), seismic.axis.count), np.float32)
    notes = []
    for channel in seismic.channels:
        nulls = channel.read(traces, seismic.axis, block)
        name, seen = channel.file.path.name, f"in the {len(traces)} traces looked at"
        if nulls:
            notes.append(
                info(f"{name}: {nulls} samples {seen} are NaN or null, and are read as zero.")
            )
        if dead := np.count_nonzero(~block.any(axis=1)):
            notes.append(info(f"{name}: {dead} of the {len(traces)} traces looked at are dead."))
    return list(dict.fromkeys(notes))


def _numbers(
    values: Sequence[float], key: str, wanted: str, count: int | None = None
) -> tuple[float, ...]:
    try:
        numbers = tuple(map(float, values))
        if np.isfinite(numbers).all() and count in (None, len(numbers)):
            return numbers
    except (TypeError, ValueError):
        pass
    raise InputError(f"{key}={values}: give {wanted}.")


def _span(axis: TimeAxis) -> str:
    return f"{axis.start * 1e3:g} to {axis.end * 1e3:g} ms"
