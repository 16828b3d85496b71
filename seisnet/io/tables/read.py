"""The one reader of tables, as people, spreadsheets and interpretation packages save them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.tables.cells import COMMENT, is_damaged_row, is_named_row, split_row, uncommented
from seisnet.io.tables.headings import find_columns, same_heading, split_heading
from seisnet.io.tables.layout import RULE, Layout, detect_layout
from seisnet.io.tables.petrel import PETREL_NULL, petrel_layout
from seisnet.io.tables.table import Table
from seisnet.io.tables.workbook import is_workbook, read_sheets
from seisnet.io.text import is_number, read_lines

MAX_TABLE_BYTES = 2**28
MAX_CELLS = 2**25
_SNIFFED = 300  # lines
_BLOCK = 2**17  # cells
Line = tuple[int, str]
Columns = Mapping[str, str] | Sequence[str]


def read_table(path: str | Path, columns: Columns = ()) -> Table:
    """Read a table with any separator, encoding, title rows, comments and blank rows.

    Args:
        path: a text file or an Excel workbook. Of several sheets, the one with the most of
            `columns` is read, unless the path names one, as `book.xlsx#Sheet2` does.
        columns: the columns to look for, alone or each with a regular expression for its other
            spellings. Headings are compared in lower case, without units, spaces or punctuation.

    Returns:
        The cells as text, with those of `columns` that were found known by name.

    Example:
        ```python
        table = read_table("checkshots.txt", {"md": "measureddepth", "twt": "twowaytime"})
        depths, unit = table.numbers("md"), table.unit("md")
        ```
    """
    path = Path(path)
    if not is_workbook(path):
        return parse_table(path, text_lines(path), columns)
    sheets = sheet_tables(path, columns)
    most = max(len(table.columns) for table in sheets.values())
    best = [name for name, table in sheets.items() if len(table.columns) == most]
    if len(best) > 1:
        raise InputError(
            f"{path} has several sheets that could be meant: {', '.join(best)[:200]}. Name one, "
            f"as in {path.name}#{best[0]}."
        )
    return sheets[best[0]]


def sheet_tables(path: Path, columns: Columns, names: Collection[str] = ()) -> dict[str, Table]:
    """The sheets of a workbook that hold a table, by name; there is at least one."""
    sheets, tables = read_sheets(path), {}
    for name, lines in sheets.items():
        where = path.with_name(f"{path.name}#{name}") if len(sheets) > 1 else path
        if any("\t" in line and re.search(r"\d|\.\w", line) for _, line in lines):
            tables[name] = parse_table(where, lines, columns, names, separator="\t")
        else:  # remarks, or a text file that was pasted into one column
            with suppress(InputError):
                tables[name] = parse_table(where, lines, columns, names)
    if not tables:
        raise InputError(f"{path} has no sheet that holds a table. Check the path and the file.")
    return tables


def text_lines(path: Path) -> Iterator[Line]:
    """Numbered lines that are not blank, joined where a quoted cell holds a line break."""
    lines = read_lines(path, MAX_TABLE_BYTES, "a text table")
    for number, line in lines:
        if line.count('"') % 2 and _opens_quote(line) and not COMMENT.match(line):
            for _, more in islice(lines, 100):
                line += f" {more}"
                if more.count('"') % 2:
                    break
            else:
                raise InputError(
                    f"{path}, line {number} opens a quote that never closes. Close it."
                )
        yield number, line


def parse_table(
    path: Path,
    lines: Iterable[Line],
    columns: Columns = (),
    names: Collection[str] = (),
    separator: str | None = None,
) -> Table:
    """The table in numbered `lines`. A row that starts with one of `names` is never a comment."""
    spellings = columns if isinstance(columns, Mapping) else dict.fromkeys(columns, "")
    patterns = {name: (split_heading(name)[0], more) for name, more in spellings.items()}
    stream = iter(lines)
    head = list(islice(stream, _SNIFFED))
    texts = [line for _, line in head]
    petrel = petrel_layout(path, texts)
    layout = petrel or detect_layout(texts, patterns, names, separator)
    cells, numbers, skipped = _cells(path, chain(head[layout.start :], stream), layout, names)
    if petrel:
        cells[cells == PETREL_NULL] = ""
    header, units = list(layout.header), list(layout.units)
    if not header:
        _check_title(path, head[: layout.start][-1:], cells, layout)
        cells = cells[:, (cells != "").any(axis=0)]
    half = len(header) // 2
    if half > 1 and len(header) == 2 * half and all(map(same_heading, header, header[half:])):
        # Two records to a line.
        cells, numbers, header = cells.reshape(-1, half), numbers.repeat(2), header[:half]
        filled = (cells != "").any(axis=1)
        cells, numbers = cells[filled], numbers[filled]
    found = find_columns(header, patterns)
    for name, index in found.items():
        for other in range(index + 1, len(header)):
            same = same_heading(header[other], header[index]) and units[other] == units[index]
            if same and (cells[:, other] != cells[:, index]).any():
                raise InputError(f"{path} has two different {name} columns. Remove one.")
    units = units[: cells.shape[1]]
    return Table(
        path, cells, numbers, (*header,), found, (*units,), layout.title, layout.separator, skipped
    )


def _check_title(path: Path, last: Sequence[Line], cells: Array, layout: Layout) -> None:
    """Without a header, a first row that has a fault would pass for the `last` line of a title."""
    for number, line in last:
        row = split_row(line, layout.separator, layout.width, ())
        if not COMMENT.match(line) and is_damaged_row(row, cells[:2].tolist()):
            raise InputError(
                f'{path}, line {number}: "{line.strip()[:60]}" looks like a row with a damaged '
                "number. Correct it, or start it with # if it is a title."
            )


def _opens_quote(line: str) -> bool:
    """Whether a cell starts with a quote; seconds of arc do not."""
    return bool(re.search(r'(^|[,;\t|])"[^"]', line))


def _cells(
    path: Path, lines: Iterable[Line], layout: Layout, names: Collection[str]
) -> tuple[Array, Array, tuple[int, ...]]:
    """(rows, width) cells, their line numbers, and those of full rows behind a comment mark."""
    separator, width, header = layout.separator, layout.width, layout.header
    blocks, numbers, skipped, lines = [], [], [], iter(lines)
    total = 0
    while batch := list(islice(lines, max(1, _BLOCK // width))):
        rows, kept = [], []
        for number, line in batch:
            if layout.marked:
                line = uncommented(line)
            elif COMMENT.match(line) and not is_named_row(line, separator, header, names):
                if separator != " " and line.count(separator) == width - 1:
                    skipped.append(number)
                continue
            row = split_row(line, separator, width, header)
            if not row or row in layout.repeated or RULE.fullmatch(line):
                continue
            if len(row) > width and any(map(is_number, row)):
                raise InputError(
                    f"{path}, line {number} has {len(row)} cells and the table {width} columns. "
                    "Put quotes round a cell that holds the separator, or complete the header."
                )
            rows.append(row[:width] + [""] * (width - len(row)))
            kept.append(number)
        total += len(rows) * width
        if total > MAX_CELLS:
            raise InputError(f"{path} is past the limit of {MAX_CELLS} cells. Split or thin it.")
        blocks.append(np.array(rows, np.dtypes.StringDType()).reshape(-1, width))
        numbers.append(np.array(kept, np.int32))
    if not total:
        raise InputError(f"{path} holds no rows of data. Check the path and the file.")
    return np.concatenate(blocks), np.concatenate(numbers), tuple(skipped)
