"""Reading and writing the wells of a survey."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from seisnet.core import InputError, Survey, Well
from seisnet.io import write_csv, write_las
from seisnet.io.encodings import assumed_encoding
from seisnet.io.segy.read import metres_per_unit
from seisnet.io.tables.cells import COMMENT
from seisnet.wells.logs.datums import SAME_LEVEL
from seisnet.wells.logs.file_names import file_stems
from seisnet.wells.logs.list_rows import read_list
from seisnet.wells.logs.settings import LogSettings
from seisnet.wells.logs.well_files import WellFiles, WellReader
from seisnet.wells.logs.well_tables import WellTables

DETECTED = LogSettings()


def read_wells(
    csv: str | Path, survey: Survey, logs: LogSettings = DETECTED, crs: str | int | None = None
) -> tuple[tuple[Well, ...], tuple[Well, ...]]:
    """Read the wells that a list names, convert them to time and place them on the traces.

    Args:
        csv: the wells list: a row for each well, with paths relative to itself.
        survey: the seismic that the wells lie on.
        logs: overrides for what is otherwise detected.
        crs: the coordinate system of the seismic, such as `EPSG:32631`. It is needed for wells
            that are given in latitude and longitude, or in another projection.

    Returns:
        The training wells and the blind wells. Curves are in m/s and g/cm³, on a two-way time
        axis in seconds that is finer than the seismic's. They are not yet tied.

    Example:
        ```python
        survey = seisnet.io.read_seismic("line.sgy")
        training, blind = read_wells("wells.csv", survey)
        ```
    """
    wells: dict[bool, list[Well]] = {False: [], True: []}
    with assumed_encoding(logs.encoding):
        for files, well in each_well(Path(csv), survey, logs, crs):
            if isinstance(well, InputError):
                raise InputError(f"{csv}: {well}") if str(well).startswith("Well ") else well
            wells[files.blind].append(well)
    return tuple(wells[False]), tuple(wells[True])


def each_well(
    path: Path, survey: Survey | None, logs: LogSettings, crs: str | int | None
) -> Iterator[tuple[WellFiles, Well | InputError]]:
    """Each listed well, or why it is refused."""
    listed = read_list(path, logs, crs, metres_per_unit(survey) if survey else 1.0)
    uses = [use for files in listed for use in files.tables.items()]
    tables = WellTables([files.name for files in listed], uses)
    lacking: list[dict[str, InputError]] = []
    guessed: dict[str, float] = {}
    for files in listed:
        try:
            reader = WellReader(files, tables, survey)
            lacking.append(reader.lacking)
            for key, refusal in lacking[0].items() if len(lacking) == len(listed) else ():
                if all(key in others for others in lacking):  # so the name is a slip
                    raise refusal
            well = reader.read()
            if reader.datum and "seismic" not in files.heights:
                guessed[files.name] = reader.datum
                _check_one_datum(files.name, guessed)
            yield files, well
        except InputError as error:
            yield files, error


def _check_one_datum(name: str, datums: dict[str, float]) -> None:
    """The seismic cannot share the datum that each well's files give, if they differ."""
    first = next(iter(datums))
    if abs(datums[name] - datums[first]) > SAME_LEVEL:
        raise InputError(
            f"Well {name}: its files give a seismic datum of {datums[name]:g} m, and those of "
            f"{first} give {datums[first]:g} m. Give the seismic's in a seismic_datum column, and "
            "set logs.replacement_velocity to move the times to it."
        )


def write_wells(folder: str | Path, wells: Sequence[Well], blind: Sequence[Well] = ()) -> Path:
    """Write a LAS file in time for each well, and the wells.csv that lists them.

    Args:
        folder: where to write; it is made if need be.
        wells: those with the role `train`.
        blind: those with the role `blind`.

    Returns:
        The path of wells.csv, which `read_wells` reads back to the same wells.
    """
    folder, everyone = Path(folder), (*wells, *blind)
    tops = [
        (top, well.name, round(t * 1e3, 6)) for well in everyone for top, t in well.tops.items()
    ]
    rows = []
    for k, (well, stem) in enumerate(zip(everyone, file_stems(everyone), strict=True)):
        write_las(folder / f"{stem}.las", well)
        role = "train" if k < len(wells) else "blind"
        rows.append((well.name, f"{stem}.las", well.trace + 1, role, "tops.csv" * bool(well.tops)))
    if tops:
        write_csv(folder / "tops.csv", ("twt (ms)", "well", "marker"), (top[::-1] for top in tops))
    order = [0, 1, 2, 3, 4][: 4 + bool(tops)]
    if any(COMMENT.match(cell) for row in rows for cell in row[:1]):  # it would be a comment
        order[:2] = 1, 0
    header = [("name", "las", "trace", "role", "tops")[k] for k in order]
    write_csv(folder / "wells.csv", header, ([row[k] for k in order] for row in rows))
    return folder / "wells.csv"
