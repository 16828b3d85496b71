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
    """The new files wait in `staged`, and belong in `path`."""

    path: Path
    staged: Path

    def new_names(self) -> list[str]:
        return sorted(file.name for file in self.staged.glob("[!.]*"))

    def present(self, names: Collection[str]) -> list[Path]:
        """Only what is really in the folder, whatever an edited record may say."""
        files = self.path.iterdir() if self.path.is_dir() else ()
        return [file for file in files if file.name in names and file.is_file()]

    def publish(self, stale: Collection[str]) -> None:
        """Remove the `stale` files and move the new ones in; safe to repeat if interrupted."""
        removed = self.present(stale)
        for file in removed:
            file.unlink()
        for name in self.new_names():
            self.path.mkdir(exist_ok=True)
            move_over(self.staged / name, self.path / name)
        with suppress(OSError):
            if removed:
                self.path.rmdir()  # if that has left it empty
