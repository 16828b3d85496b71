"""The files of each tied well: its logs beside the result and the seismic, and its time-depth."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError, Result, Survey, TimeAxis, Well
from seisnet.core.survey import along_path
from seisnet.core.target import unit_of
from seisnet.io import atomic_path, write_csv
from seisnet.io.logs.las import ALIGNED
from seisnet.wells.logs.file_names import file_stems
from seisnet.wells.ties.synthetics import WellTrace

_ENDINGS = (".las", "_time_depth.csv")
_DEPTH_STEP = 0.25  # m
_MAKER = "seisnet, after the well tie"
_TABLE_HEADERS = {True: ("md (m)", "twt tied (ms)"), False: ("md (m)", "twt as read (ms)")}
_MNEMONICS = {"impedance": "AI", "density": "RHOB", "elastic_impedance": "EI"}
_UNITS = {"(m/s)(g/cm³)": "m/s*g/cm3", "g/cm³": "g/cm3"}
_NOT_AT_WELLS = re.compile(r"(synthetic|residual|realisation)(_\w+)?")


@dataclass(frozen=True, eq=False)
class _Series:
    """A curve in time, as LAS names it. One that holds `codes` is never interpolated."""

    mnemonic: str
    unit: str
    description: str
    axis: TimeAxis
    values: Array
    codes: bool = False

    def at(self, times: Array) -> Array:
        """NaN beyond the axis."""
        position = np.round((times - self.axis.start) / self.axis.interval, 6)
        position = np.rint(position) if self.codes else position
        return np.interp(position, np.arange(self.axis.count), self.values, np.nan, np.nan)


def well_file_names(survey: Survey, folder: Path) -> dict[str, Well]:
    """The names of the tied wells' files. None is that of a user's own file in `folder`."""
    tied = {tie.well for tie in survey.ties}
    wells = [well for well in survey.wells if well.name in tied]
    if wells and folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, where the wells' folder belongs. Move it.")
    present = folder.iterdir() if folder.is_dir() else ()
    foreign = [
        path.name[: -len(ending)]
        for path in present
        for ending in _ENDINGS
        if path.name.lower().endswith(ending) and not _is_ours(path)
    ]
    return {
        stem + ending: well
        for well, stem in zip(wells, file_stems(wells, foreign), strict=True)
        for ending in _ENDINGS[: 1 + (well.time_depth is not None)]
    }


def write_well_files(
    folder: Path, names: dict[str, Well], survey: Survey, result: Result | None
) -> None:
    """Write the files that `well_file_names` named, for a prepared survey and its result."""
    for name, well in names.items():
        if name.endswith(".las"):
            _write_las(folder / name, well, list(_series(well, survey, result)))
        elif well.time_depth is not None:
            rows = ((f"{md:.4f}", f"{time * 1e3:.4f}") for md, time in well.time_depth.tolist())
            write_csv(folder / name, _TABLE_HEADERS[well.aligned], rows)


def _is_ours(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(4096).decode(errors="replace")
    except OSError:
        return False
    return _MAKER in start or start.startswith(tuple(map(",".join, _TABLE_HEADERS.values())))


def _series(well: Well, survey: Survey, result: Result | None) -> Iterator[_Series]:
    for name in dict.fromkeys(("vp", "vs", "density", "impedance", *survey.target.curves)):
        if name in well.curves:
            text = f"Conditioned log of {name}"
            yield _Series(_mnemonic(name), _unit(name), text, well.axis, well.curves[name])
    for name, volume in result.volumes.items() if result else ():
        if result and not _NOT_AT_WELLS.fullmatch(name):
            values = along_path(volume, well.traces_on(result.axis))
            mnemonic, text = f"{_mnemonic(name)}_RESULT", f"Result along the path, {name}"
            yield _Series(mnemonic, _unit(name), text, result.axis, values, name == "classes")
    trace = WellTrace.of(well, survey) if survey.angles else None
    synthetics = [next(tie.synthetic for tie in survey.ties if tie.well == well.name)]
    if trace:
        synthetics += list(np.where(trace.used, trace.synthetic(survey.wavelets)[1:], np.nan))
    for kind, stacks in (("synthetic", synthetics), ("seismic", survey.seismic_at(well))):
        for k, values in enumerate(stacks):
            mnemonic = kind.upper() + f"_{k + 1}" * (k > 0)
            text = f"{kind.capitalize()} along the path" + f", stack {k + 1}" * (len(stacks) > 1)
            yield _Series(mnemonic, "", text, survey.axis, values)
    traces = well.traces_on(well.axis) + 1.0
    yield _Series("TRACE", "", "Trace of the SEG-Y, from 1", well.axis, traces, codes=True)


def _mnemonic(name: str) -> str:
    for words, short in _MNEMONICS.items():
        name = re.sub(rf"^{words}(?=_|$)", short, name)
    return re.sub(r"[\s.:~#]", "_", name.upper())


def _unit(name: str) -> str:
    return _UNITS.get(unit_of(name), unit_of(name))


def _write_las(path: Path, well: Well, series: list[_Series]) -> None:
    """LAS 2.0 in measured depth with a curve of time; in time if the well has no depths."""
    import lasio  # slow to import

    las, times = lasio.LASFile(), well.axis.times
    if well.time_depth is None:
        las.append_curve("TIME", times * 1e3, "ms", "Two-way time")
    else:
        md, tied = well.time_depth.T
        top, base = np.interp(times[[0, -1]], tied, md) / _DEPTH_STEP
        depths = np.arange(np.ceil(top), np.floor(base) + 1) * _DEPTH_STEP
        times = np.interp(depths, md, tied)
        las.append_curve("DEPT", depths, "m", "Measured depth")
        las.append_curve("TWT", times * 1e3, "ms", "Two-way time")
    for one in series:
        las.append_curve(one.mnemonic, one.at(times), one.unit, one.description.replace(":", " "))
    name = " ".join(well.name.split())
    las.well["WELL"].value, las.well["NULL"].value, las.well["SRVC"].value = name, -999.25, _MAKER
    del las.version["DLM"]  # an item of LAS 3
    aligned = "YES" if well.aligned else "NO"
    las.params.append(lasio.HeaderItem(ALIGNED, "", aligned, "The times match the seismic"))
    # Without the mark, lasio would take any other script for Windows-1252.
    encoding = "ascii" if (name + "".join(las.keys())).isascii() else "utf-8-sig"
    with atomic_path(path) as temporary, temporary.open("w", encoding=encoding) as file:
        las.write(file, version=2, fmt="%.8g", len_numeric_field=14)
