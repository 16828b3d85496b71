"""Excel workbooks: each sheet becomes the lines of a text table."""

import re
import warnings
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from seisnet.core import InputError
from seisnet.io.safe import opened
from seisnet.io.text import plain

MAX_UNPACKED_BYTES = 2**27
MAX_WORKBOOK_CELLS = 2**23
MAX_SHEETS = 1000
Lines = list[tuple[int, str]]


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """The file and the sheet that `book.xlsx#Sheet` names; any other path has no sheet."""
    found = re.fullmatch(r"(?i)(.+?\.xls[xm])#(.+)", path.name)
    return (path.with_name(found[1]), found[2]) if found and not path.exists() else (path, None)


def is_workbook(path: Path) -> bool:
    """Whether a file is an Excel workbook, by its content."""
    with opened(split_sheet(path)[0]) as file:
        if file.read(4) != b"PK\x03\x04":
            return False
        try:
            return "xl/workbook.xml" in zipfile.ZipFile(file).namelist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            return False


def read_sheets(path: Path) -> dict[str, Lines]:
    """The numbered, tab-separated rows of the sheet that `path` names, or of all visible ones."""
    import openpyxl  # slow to import

    book_path, wanted = split_sheet(path)
    with opened(book_path) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
        size = sum(member.file_size for member in zipfile.ZipFile(file).infolist())
        if size > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{book_path} unpacks to {size >> 20} MB, past the limit of "
                f"{MAX_UNPACKED_BYTES >> 20} MB for a workbook. Save the sheet as CSV."
            )
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            return _rows(book_path, _chosen(book_path, book.worksheets, wanted))
        except InputError:
            raise
        except Exception as error:  # openpyxl, zipfile and the XML parser raise many kinds
            raise InputError(
                f"{book_path} is a damaged workbook ({str(error)[:100]}). Save it again."
            ) from None


def _chosen(path: Path, sheets: list[Any], wanted: str | None) -> list[Any]:
    if len(sheets) > MAX_SHEETS:
        raise InputError(f"{path} is past the limit of {MAX_SHEETS} sheets. Split it.")
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
    if not named:
        titles = ", ".join(sheet.title for sheet in sheets)[:200]
        raise InputError(f"{path} has no sheet {wanted}; it has {titles}. Correct the name.")
    return named


def _rows(path: Path, sheets: Iterable[Any]) -> dict[str, Lines]:
    found, total = {}, 0
    for sheet in sheets:
        sheet.reset_dimensions()  # the size that a sheet claims is often wrong
        rows = []
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            total += max(len(values), 1)
            if total > MAX_WORKBOOK_CELLS:
                raise InputError(
                    f"{path} is past the limit of {MAX_WORKBOOK_CELLS} cells for a workbook. Save "
                    "the sheet as CSV."
                )
            if line := "\t".join(map(_cell, values)).rstrip("\t"):
                rows.append((number, line))
        if rows:
            margin = min(len(line) - len(line.lstrip("\t")) for _, line in rows)
            found[sheet.title] = [(number, line[margin:]) for number, line in rows]
    if not found:
        raise InputError(f"{path} holds no rows of data. Check the path and the file.")
    return found


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):  # 1.234 alone could be read as thousands
        text = f"{value:.15g}"
        return text + "0" * bool(re.fullmatch(r"-?\d{1,3}\.\d{3}", text))
    text = plain(" ".join(str(value).split()))
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text
