"""The `out` folder: one writer at a time, and results that appear only when they are whole.

Work happens in `out/.unfinished`, where files end in `.partial`. Publishing first records which
files are to move, so an interrupted publication is completed by the next run in that folder.
metrics.json goes first and comes last: a folder that has one holds one whole result.
"""

import json
import re
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from seisnet.core import DivergenceError, InputError
from seisnet.io import atomic_path
from seisnet.io.safe import check_replaceable, move_over
from seisnet.runtime.identity import Identity
from seisnet.runtime.shared_folder import SharedFolder

METRICS = "metrics.json"
WELLS = "wells"
_SUFFIX = ".partial"
_RESULTS = re.compile(
    r"metrics\.json|config\.yaml|report\.html|model\.ckpt|horizons\.csv|wavelet(_\d+)?\.txt"
    r"|((elastic_)?impedance|classes|membership)(_\d+)?(_std)?\.sgy"
    r"|(background|residual|synthetic|relative|p10|p90|geological_time|realisation)(_\w+)?\.sgy"
    r"|view\.npz"
)


class RunFolder:
    """`claim` it, fill `staged` paths, then `publish`."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.work = self.path / ".unfinished"
        self._job, self._plan = self.work / "job.json", self.work / "publish.json"
        self._overwrite, self._inputs = False, set[Path]()
        self._wells = SharedFolder(self.path / WELLS, self.staged(WELLS))

    def staged(self, name: str) -> Path:
        """Where to write the file or folder that is to be published as `name`."""
        return self.work / f"{name}{_SUFFIX}"

    @contextmanager
    def claim(self, overwrite: bool, resume: bool, inputs: Collection[Path]) -> Iterator[None]:
        """Hold the folder, or refuse it because something would be lost."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"out={self.path} is a file. Give a folder.")
        self._overwrite, self._inputs = overwrite, {path.resolve() for path in inputs}
        created = not self.path.exists()
        self.path.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.path / ".lock", timeout=0)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(
                f"Another run is writing to {self.path}. Choose another out=."
            ) from None
        try:
            if self._plan.exists():
                self._move_into_place()
            self._check_free(resume)
            yield
        finally:
            lock.release()
            if created and [entry.name for entry in self.path.iterdir()] in ([], [".lock"]):
                shutil.rmtree(self.path, ignore_errors=True)

    def begin(self, job: Identity, resume: bool) -> bool:
        """Start or continue the work that `job` identifies. False if it is finished already."""
        if resume and self._job.exists():
            earlier = read_json(self._job)
            self._check_same(job.changes_since(earlier), "the interrupted run")
            if earlier != job.digests:
                if not job.same_arithmetic:
                    shutil.rmtree(self.saved, ignore_errors=True)
                write_json(self._job, job.digests)
            self._overwrite = self._overwrite or (self.path / METRICS).exists()  # it had leave
            return True
        if resume and (self.path / METRICS).exists():
            changes = job.changes_since(read_json(self.path / METRICS).get("job", {}))
            if not changes or not self._overwrite:
                self._check_same(changes, "the finished run")
                return False
        self.discard()
        write_json(self._job, job.digests)
        return True

    def reopen(self, job: Mapping[str, str]) -> None:
        """Start work that adds to the folder's earlier result, and so may replace its files."""
        self._overwrite = self._overwrite or read_json(self.path / METRICS).get("job") == job
        if (self.path / METRICS).exists() and not self._overwrite:
            earlier = read_json(self.path / METRICS).get("job", {})
            self._check_same(Identity(job).changes_since(earlier), "the finished run")
        self.discard()
        write_json(self._job, job)

    @contextmanager
    def working(self) -> Iterator[None]:
        """Keep the work after a failure only if there is some that resuming could use."""
        try:
            yield
        except BaseException as error:
            if isinstance(error, DivergenceError) or not self._has_progress():
                self.discard()
            raise

    def publish(self, metrics: Mapping[str, Any]) -> list[str]:
        """Replace the earlier result, if any, with the staged files. Returns their names."""
        for path in sorted(self.logs.glob("[!.]*")):
            if path.name != METRICS and not self.staged(path.name).exists():
                move_over(path, self.staged(path.name))
        names = sorted(
            path.name.removesuffix(_SUFFIX) for path in self.work.glob(f"[!.]*{_SUFFIX}")
        )
        names = [name for name in names if name not in (METRICS, WELLS)]
        for path in (self.path / name for name in names):
            if path.resolve() in self._inputs or (path.exists() and not self._overwrite):
                raise InputError(f"{path} is in the way. Move it, then repeat with resume=true.")
        files = [*names, *self._wells.new_entries()]
        write_json(self.staged(METRICS), {**metrics, "files": files, "job": read_json(self._job)})
        # Only what is really in this folder, whatever an edited metrics.json may say.
        earlier = read_json(self.path / METRICS).get("files", [])
        stale = [
            path.name
            for path in self.path.iterdir()
            if path.name in earlier
            and path.name not in names
            and path.resolve() not in self._inputs
            and not _written_since(path, self._job)  # by a user's callback
        ]
        stale += [entry for entry in self._wells.recorded(earlier) if entry not in files]
        write_json(self._plan, {"names": names, "stale": stale})
        self._move_into_place()
        return [*names, *[WELLS] * (files != names)]

    def discard(self) -> None:
        self._job.unlink(missing_ok=True)
        shutil.rmtree(self.work, ignore_errors=True)

    def _move_into_place(self) -> None:
        plan = read_json(self._plan)
        if self.staged(METRICS).exists():
            try:  # before anything moves, so that the earlier result stays whole
                self._check_replaceable(
                    [*plan["names"], *plan["stale"], *self._wells.new_entries()]
                )
            except InputError as error:
                kept = "The new result is kept: the same command with resume=true puts it in place."
                raise InputError(f"{error} {kept}") from None
            (self.path / METRICS).unlink(missing_ok=True)
            for path in self.path.iterdir():
                if path.name in plan["stale"]:
                    _remove(path)
            self._wells.publish(plan["stale"])
            for name in (Path(name).name for name in (*plan["names"], METRICS)):
                if self.staged(name).is_dir():
                    _remove(self.path / name)
                with suppress(FileNotFoundError):  # moved before an interruption
                    move_over(self.staged(name), self.path / name)
        self.discard()

    def _check_replaceable(self, names: Collection[str]) -> None:
        check_replaceable(path for path in self.path.iterdir() if path.name in (*names, METRICS))
        check_replaceable(self.path / entry for entry in self._wells.recorded(names))

    def _check_free(self, resume: bool) -> None:
        results = sorted(path for path in self.path.iterdir() if _RESULTS.fullmatch(path.name))
        # A prediction reads a checkpoint and writes none.
        for path in results:
            if path.resolve() in self._inputs and path.suffix != ".ckpt":
                raise InputError(f"{path} is an input, and a result could replace it. Change out=.")
        if self._overwrite:
            self._check_replaceable(read_json(self.path / METRICS).get("files", []))
            return
        if results and not (resume and (self.path / METRICS).exists()):
            raise InputError(
                f"{self.path} holds an earlier result ({results[0].name}). Choose another out=, or "
                "add overwrite=true."
            )
        if self._has_progress() and not resume:
            raise InputError(
                f"{self.path} holds an interrupted run. Add resume=true to continue it, or "
                "overwrite=true to start again."
            )

    def _has_progress(self) -> bool:
        return self._plan.exists() or (self._job.exists() and any(self.saved.glob("[!.]*")))

    def _check_same(self, changed: list[str], what: str) -> None:
        if changed:
            raise InputError(
                f"Cannot resume: {', '.join(changed[:4])} changed since {what} in {self.path}. "
                "Restore that, or start again with overwrite=true and without resume=true."
            )

    @property
    def saved(self) -> Path:
        """The folder of whatever lets a run continue: snapshots and records of finished parts."""
        return self.work / "saved"

    @property
    def logs(self) -> Path:
        """A folder for loggers and callbacks; whatever it holds is published beside the results."""
        return self.work / "logs"


def write_json(path: Path, content: Any) -> None:
    """Strict JSON, atomically; a number that is not finite becomes null."""
    text = json.dumps(content, default=lambda value: value.tolist())
    strict = json.loads(text, parse_constant=lambda _: None)
    with atomic_path(path) as temporary:
        temporary.write_text(json.dumps(strict, indent=2, ensure_ascii=False) + "\n", "utf-8")


def read_json(path: Path) -> dict[str, Any]:
    """A JSON object; empty if the file is missing or is something else."""
    with suppress(FileNotFoundError, ValueError):
        if isinstance(content := json.loads(path.read_text("utf-8")), dict):
            return content
    return {}


def _written_since(path: Path, mark: Path) -> bool:
    started = mark.stat().st_mtime_ns
    return any(each.lstat().st_mtime_ns > started for each in (path, *path.rglob("*")))


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
