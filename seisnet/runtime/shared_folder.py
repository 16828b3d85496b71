"""A folder of results that may also hold the user's own files, as `wells` does when out=. is given.

It is published file by file, and only what an earlier run recorded is ever removed from it.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from seisnet.io.safe import move_over


@dataclass(frozen=True)
class SharedFolder:
    """The new files wait in `staged`, and belong in `path`. An entry is `folder/file`."""

    path: Path
    staged: Path

    def new_entries(self) -> list[str]:
        return sorted(self._entry(file) for file in self.staged.glob("[!.]*"))

    def recorded(self, entries: Collection[str]) -> list[str]:
        """Those of `entries` that are really files of the folder, whatever a record may say."""
        wanted, files = set(map(str, entries)), self.path.iterdir() if self.path.is_dir() else ()
        return [self._entry(f) for f in files if self._entry(f) in wanted and f.is_file()]

    def publish(self, stale: Collection[str]) -> None:
        """Remove the `stale` entries and move the new ones in; safe to repeat if interrupted."""
        removed = self.recorded(stale)
        for entry in removed:
            (self.path.parent / entry).unlink()
        for file in sorted(self.staged.glob("[!.]*")):
            self.path.mkdir(exist_ok=True)
            move_over(file, self.path / file.name)
        if removed:
            with suppress(OSError):
                self.path.rmdir()  # if that has left it empty

    def _entry(self, file: Path) -> str:
        return f"{self.path.name}/{file.name}"
