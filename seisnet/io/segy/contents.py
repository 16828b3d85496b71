"""What one SEG-Y file holds: its geometry, time axis and stacks."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from seisnet.core import Array, Geometry, InputError, Note, TimeAxis
from seisnet.core.columns import count_true, counting, is_constant, mapped
from seisnet.core.grid import lay_out
from seisnet.core.lazy_array import chunks
from seisnet.io.segy.file import MAX_SAMPLES, SegyFile
from seisnet.io.segy.geometry import TESTED, Pair, build_geometry, find_gathers, match_traces
from seisnet.io.segy.headers import Headers
from seisnet.io.segy.notes import info
from seisnet.io.segy.scan import Scan
from seisnet.io.segy.traces import Channel


@dataclass(frozen=True, eq=False)
class SegySource:
    """The file whose headers results keep.

    Attributes:
        records: (traces,) record that gives each trace its header; None unless it holds gathers.
        places: the bytes of the inline, crossline, x and y words.
        used: (240,) which bytes of the trace headers hold anything.
    """

    file: SegyFile
    records: Array | None
    headers: Headers
    places: dict[str, int]
    used: Array


@dataclass(frozen=True, eq=False)
class Contents:
    source: SegySource
    geometry: Geometry
    axis: TimeAxis
    channels: tuple[Channel, ...]
    offsets: tuple[int, ...]
    notes: tuple[Note, ...]

    def channels_on(self, geometry: Geometry) -> list[Channel]:
        traces = match_traces(geometry, self.geometry, self.source.file.path)
        if traces is None:
            return list(self.channels)
        return [
            replace(
                c, records=traces if c.records is None else mapped(c.records.__getitem__, traces)
            )
            for c in self.channels
        ]


def open_segy(path: str | Path, headers: Headers) -> Contents:
    return index_traces(SegyFile.inspect(path, headers), headers)


def index_traces(file: SegyFile, headers: Headers) -> Contents:
    if file.text.number_bytes == 2 and not (headers.inline or headers.crossline):
        headers = replace(headers, number_bytes=2)
    scan = Scan.of(file, headers)
    file, notes = replace(file, weighted=scan.weighted), [*file.notes, *scan.notes]
    numbers, coordinates, dead = scan.numbers, scan.coordinates, count_true(scan.dead)
    leaders, offsets = None, ()
    stacks: list[Array | None] = [None]
    if gathers := _gathers(file, scan):
        members, offsets = gathers[0], tuple(gathers[1].tolist())
        leaders = members[np.arange(len(members)), (members >= 0).argmax(axis=1)]
        numbers = numbers and (numbers[0][leaders], numbers[1][leaders])
        coordinates = coordinates and (coordinates[0][leaders], coordinates[1][leaders])
        stacks = list(np.where(scan.dead[members], -1, members).T)
    elif dead:
        stacks = [mapped(_unless_dead, counting(file.count), scan.dead)]
    count = file.count if leaders is None else len(leaders)
    geometry = build_geometry(file.path, count, numbers, coordinates, headers.geometry)
    present = int(geometry.row_counts.sum())
    if present < count and dead and not gathers:
        rows, columns = geometry.grid.shape
        grid = lay_out(geometry.cells, (rows, columns), mapped(np.logical_not, scan.dead))
        geometry = replace(geometry, grid=grid)
    tallies = {
        "Traces flagged dead, and read as zeros": dead,
        "Traces that repeat another's position": count - present,
        "Grid cells without a trace": geometry.grid.size - present,
    }
    notes += [info(f"{what}: {number}.") for what, number in tallies.items() if number]
    if numbers is None and count > 1:
        text = "No inline or crossline numbers were found, so it is read as a 2-D line."
        notes.append(info(f"{text} For a cube, set headers.inline and headers.crossline."))
    elif numbers and not geometry.is_cube and not any(map(is_constant, numbers)):
        notes.append(info("The traces follow an arbitrary line, and are read in the file's order."))
    axis, delays = _time_axis(file, scan, notes)
    channels = tuple(Channel(file, records, axis.start, delays) for records in stacks)
    used_bytes = np.asarray(scan.probe[:, :240].any(axis=0))
    source = SegySource(file, leaders, headers, scan.places, used_bytes)
    return Contents(source, geometry, axis, channels, offsets, tuple(notes))


def _unless_dead(records: Array, dead: Array) -> Array:
    return np.where(dead, -1, records)


def _gathers(file: SegyFile, scan: Scan) -> tuple[Array, Array] | None:
    if is_constant(scan.offsets):
        return None
    position: Pair | None = scan.numbers or scan.coordinates
    if not scan.numbers and scan.cdp is not None and count_true(scan.cdp):
        position = scan.cdp, scan.cdp
    if position and file.count > TESTED:
        # Stacks often keep an offset that varies. They never come back to a position.
        first, second = (values[file.count // 2] for values in position)
        parts = chunks(file.count)
        visits = sum(((position[0][k] == first) & (position[1][k] == second)).sum() for k in parts)
        middle = slice((file.count - TESTED) // 2, (file.count + TESTED) // 2)
        nearby = position[0][middle], position[1][middle]
        if visits == 1 and not find_gathers(file.path, nearby, scan.offsets[middle]):
            return None
    whole = position and (np.asarray(position[0]), np.asarray(position[1]))
    return find_gathers(file.path, whole, np.asarray(scan.offsets))


def _time_axis(file: SegyFile, scan: Scan, notes: list[Note]) -> tuple[TimeAxis, Array | None]:
    """One axis for all the live traces, and each record's delay if they differ."""
    if is_constant(scan.delays):
        return TimeAxis(float(scan.delays[0]), file.interval, file.samples), None
    live = (scan.delays[part][~scan.dead[part]] for part in chunks(file.count))
    ends = np.array([(delays.min(), delays.max()) for delays in live if len(delays)])
    start, latest = float(ends.min()), float(ends.max())
    samples = file.samples + int((latest - start) / file.interval + 1e-3)
    span = f"from {start * 1e3:g} to {latest * 1e3:g} ms"
    if samples > min(MAX_SAMPLES, 20 * file.samples + 5000):
        raise InputError(
            f"{file.path}: its traces start anywhere {span}, which is not plausible. Give the "
            "time of the first sample with headers.start=."
        )
    if latest > start:
        notes.append(info(f"Traces start {span}, and are put on one axis."))
    return TimeAxis(start, file.interval, samples), scan.delays if latest > start else None
