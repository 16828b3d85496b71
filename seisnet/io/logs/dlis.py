"""DLIS (RP66 version 1), through dlisio: the scalar channels of every frame indexed by depth."""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from seisnet.core import InputError, Note
from seisnet.io.encodings import decoded
from seisnet.io.logs.curves import MAX_LOG_VALUES, MAX_RUNS, Curve, Items, LasFile, log_of, merged
from seisnet.io.logs.kinds import KINDS
from seisnet.io.safe import opened
from seisnet.io.tables.by_well import name_key

MAX_DLIS_BYTES = 2**30
_LABEL_BYTES, _LONGEST_RECORD, _RECORD_MARK = 80, 2**16 - 2, b"\xff\x01"
_DEPTH_CHANNELS = ("TDEP", "DEPT", "DEPTH", "MD")


def is_dlis(head: bytes) -> bool:
    """Whether a file's first bytes hold a storage unit label, perhaps after a tape mark."""
    return b"V1.00RECORD" in head[:200]


def read_dlis(path: Path, well: str | None = None) -> LasFile:
    """One log from all the frames. The longest with a sonic leads, and the others fill its gaps.

    Args:
        well: picks the logical files, if they belong to several wells.
    """
    from dlisio import dlis  # slow to import

    with opened(path) as raw:
        if raw.seek(0, 2) > MAX_DLIS_BYTES:
            raise InputError(
                f"{path} is past the limit of {MAX_DLIS_BYTES >> 20} MB for a DLIS file. Export "
                "it without its waveforms and images."
            )
    notes: list[Note] = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UnicodeWarning)  # such strings come as bytes
            with _repacked(path) as source, dlis.load(str(source)) as files:
                logs = list(_logs(path, _of_one_well(path, list(files), well), notes))
    except InputError:
        raise
    except Exception as error:  # dlisio raises many kinds
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"{path} is a damaged DLIS file ({cause}). Copy it again.") from None
    if not logs:
        raise InputError(f"{path} has no curves indexed by depth. Export the depth logs.")
    return merged(sorted(logs, key=_merit, reverse=True), list(dict.fromkeys(notes)))


@contextmanager
def _repacked(path: Path) -> Iterator[Path]:
    """A temporary copy with few, long visible records; the file itself if it is irregular.

    dlisio's time grows as the rows times the visible records, and some writers use one a row.
    """
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "copy.dlis"
        with path.open("rb") as source, copy.open("wb") as target:
            regular = _join_records(source, target)
        yield copy if regular else path


def _join_records(source: BinaryIO, target: BinaryIO) -> bool:
    target.write(source.read(_LABEL_BYTES))
    joined = bytearray()
    while True:
        head = source.read(4)
        size = int.from_bytes(head[:2]) - 4
        if joined and (not head or 4 + len(joined) + size > _LONGEST_RECORD):
            target.write((4 + len(joined)).to_bytes(2) + _RECORD_MARK + joined)
            joined.clear()
        if not head:
            return True
        if head[2:] != _RECORD_MARK or size <= 0 or len(body := source.read(size)) < size:
            return False
        joined += body


def _of_one_well(path: Path, files: list[Any], well: str | None) -> list[Any]:
    names = [_well_name(file) for file in files]
    if len({name_key(name) for name in names if name}) < 2:
        return files
    wanted = name_key(well or "")
    chosen = [file for file, name in zip(files, names, strict=True) if name_key(name) == wanted]
    if not (well and chosen):
        raise InputError(
            f"{path} holds the wells {', '.join(dict.fromkeys(names))[:200]}. Give the well one of "
            "these names in the wells list."
        )
    return chosen


def _logs(path: Path, files: list[Any], notes: list[Note]) -> Iterator[LasFile]:
    if sum(len(file.frames) for file in files) > MAX_RUNS:
        raise InputError(f"{path} is past the limit of {MAX_RUNS} frames. Export the main pass.")
    room = MAX_LOG_VALUES
    for file in files:
        items = _items(file)
        for frame in file.frames:
            kind, channels = decoded(frame.index_type or "").upper(), frame.channels
            named = bool(channels) and decoded(channels[0].name).upper() in _DEPTH_CHANNELS
            # A frame in time follows the clock of the logging job, not the seismic.
            if not ("DEPTH" in kind or (named and "TIME" not in kind)):
                text = f"Its frame {decoded(frame.name)} is not indexed by depth, and is left out."
                notes.append(Note(text, topic="logs"))
                continue
            columns = _columns(frame, notes)
            room -= sum(len(column.values) for column in columns)
            if room < 0:
                raise InputError(
                    f"{path} is past the limit of {MAX_LOG_VALUES} values. Export fewer curves."
                )
            if len(columns) > 1 and len(columns[0].values) > 1:
                index = columns[0]
                name = index.mnemonic if "TVD" in index.mnemonic else "DEPT"
                name = "TVD" if kind == "VERTICAL-DEPTH" and name == "DEPT" else name
                columns[0] = Curve(name, index.unit, index.values, index.description)
                yield log_of(path, "DLIS", columns, items)


def _columns(frame: Any, notes: list[Note]) -> list[Curve]:
    records, columns, arrays = frame.curves(strict=False), [], []
    # The first field is the frame number.
    for channel, field in zip(frame.channels, records.dtype.names[1:], strict=True):
        values, name = records[field], decoded(channel.name).upper()
        if values.ndim == 1 and values.dtype.kind in "fiu":
            long_name = channel.long_name if isinstance(channel.long_name, str | bytes) else ""
            unit = decoded(channel.units or "")
            columns.append(Curve(name, unit, _as_written(values), decoded(long_name)))
        else:
            arrays.append(name)
    if arrays:
        text = f"Its channels {', '.join(arrays)[:200]} are not single numbers, and are left out."
        notes.append(Note(text, topic="logs"))
    return columns


def _as_written(values: Any) -> Any:
    """As float64, with nulls such as -999.99 as exact as they were before single precision."""
    values = values.astype(np.float64)
    return np.where(values < -900, values.round(2), values)


def _items(file: Any) -> Items:
    items: Items = {"NULL": ("-999.25", "")}
    for parameter in file.parameters:
        try:
            attribute = parameter.attic["VALUES"]
        except KeyError:
            continue
        if attribute.value and len(attribute.value) == 1:
            value = attribute.value[0]
            text = decoded(value) if isinstance(value, str | bytes) else str(value)
            unit = decoded(attribute.units or "")
            items.setdefault(decoded(parameter.name).upper(), (text.strip(), unit))
    return items | {"WELL": (_well_name(file), "")}


def _well_name(file: Any) -> str:
    return next((decoded(one.well_name).strip() for one in file.origins if one.well_name), "")


def _merit(log: LasFile) -> tuple[float, ...]:
    """How many metres or feet of sonic a run has, then of density; then how many curves."""
    spans = []
    for kind in ("vp", "density"):
        curve = KINDS[kind].find(log)
        logged = log.index.values[curve.values > 0] if curve else ()
        spans.append(float(np.ptp(logged)) if len(logged) else 0.0)
    return (*spans, len(log.curves))
