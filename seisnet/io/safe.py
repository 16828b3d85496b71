"""Opening inputs, and writing that never leaves a half-finished file under its final name."""

import csv
import errno
import os
import re
import secrets
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path

from seisnet.core import InputError

_RETRY_SECONDS = (0.05, 0.2, 0.5)  # a virus scanner or an indexer lets go within these
_DEVICE_NAME = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.I)  # not files on Windows
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@contextmanager
def opened(path: Path) -> Iterator[FileIO]:
    """An input file, unbuffered; one that cannot be opened is an `InputError`."""
    try:
        if not path.is_file():
            cause = "is a folder or a device, not a file" if path.exists() else "does not exist"
            raise InputError(f"{path} {cause}. Check the path.")
        file = FileIO(path)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    with file:
        yield file


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """A temporary path that is synced and renamed to `path` on success, and removed on failure.

    Args:
        path: the final name. Its folder is made if need be, and an earlier file stays whole
            until the new one is.

    Yields:
        The path to write to, in the same folder.
    """
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        yield temporary
        sync_path(temporary)
        move_over(temporary, path)
        with suppress(OSError):  # not every system can sync a folder
            sync_path(path.parent)
    finally:
        temporary.unlink(missing_ok=True)


def move_over(source: Path, target: Path) -> None:
    """Rename `source` to `target`, which stays whole if it cannot be replaced."""
    for pause in (*_RETRY_SECONDS, None):
        try:
            source.replace(target)
            return
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
            if pause is None:
                raise _in_use(target) from None
            time.sleep(pause)


def check_replaceable(paths: Iterable[Path]) -> None:
    """Refuse unless all of these files and folders that exist could be replaced now.

    Windows will not rename a file that another program holds open, not even to its own name.
    """
    for path in paths:
        for file in path.rglob("*") if path.is_dir() and not path.is_symlink() else [path]:
            if file.is_file():
                move_over(file, file)
                if sys.platform == "win32" and not os.access(file, os.W_OK):
                    raise _in_use(file)


def _in_use(path: Path) -> InputError:
    return InputError(
        f"{path} cannot be replaced: it is open in another program, or is read-only. It has been "
        "left as it was. Close that program and try again, or write elsewhere."
    )


def volume_file(name: str) -> str:
    """The file name of a volume, which may be called after any mnemonic."""
    reserved = sys.platform == "win32" and _DEVICE_NAME.fullmatch(name)
    return re.sub(r"[^\w-]", "_", name) + ("_.sgy" if reserved else ".sgy")


def sync_path(path: Path) -> None:
    """Wait until a file or folder is on the disk."""
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write UTF-8 CSV atomically. Text that a spreadsheet would run gets a leading apostrophe.

    Args:
        path: the file to write.
        header: the column headings.
        rows: the cells of each row, in the headings' order.
    """
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_as_text, header))
        writer.writerows(map(_as_text, row) for row in rows)


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that `write_csv` gave it."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell, 1) else cell


def _as_text(cell: object) -> object:
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell
