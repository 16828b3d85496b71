"""A run that writes a folder, from claiming it to publishing."""

import re
import sys
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import torch
import yaml

from seisnet import io
from seisnet.core import InputError, Note, Progress
from seisnet.runtime.identity import Identity
from seisnet.runtime.processes import Processes, processes
from seisnet.runtime.progress import show_progress
from seisnet.runtime.run_folder import METRICS, RunFolder

_PROGRAM_BYTES = 800 * 2**20  # Python, torch and the compiled kernels
_UNITS = {"": 2**30, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}

Table = tuple[str, list[dict[str, Any]]]


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """Where a run writes and what it may use; the keys of the same names.

    Attributes:
        progress: true for a bar or log lines, or the caller's own callback.
        spoken: print warnings, scores and the names of the files.
    """

    out: str | Path
    overwrite: bool = False
    resume: bool = False
    memory: str | float = "4GB"
    device: str = "auto"
    report: bool = True
    progress: Progress | bool | None = None
    spoken: bool = False

    def __post_init__(self) -> None:
        memory_bytes(self.memory)


@dataclass
class Session:
    """One run in a claimed folder.

    Attributes:
        settings: become config.yaml.
        subject: what the report's title calls the data.
        notes: about the run itself, beside those of its survey and result.
        lost: a warning for each expendable part that failed.
    """

    command: str
    options: RunOptions
    folder: RunFolder
    team: Processes
    _stack: ExitStack
    settings: Mapping[str, Any] = field(default_factory=dict)
    subject: str = ""
    notes: list[str] = field(default_factory=list)
    lost: list[Note] = field(default_factory=list)
    _said: set[str] = field(default_factory=set)
    _started: float = field(default_factory=time.perf_counter)

    def begin(self, job: Identity) -> bool:
        """Call once the inputs are read. False if a resumed run turns out to be finished."""
        if not self.team.from_leader(lambda: self.folder.begin(job, self.options.resume)):
            self.say(f"{self.folder.path} is finished already.")
            return False
        if self.team.leads:
            self._stack.enter_context(self.folder.working())
        return True

    def say(self, text: str) -> None:
        if self.options.spoken and self.team.leads:
            with suppress(OSError, ValueError):  # a console that is gone or cannot encode
                print(text, flush=True)

    def tell(self, note: str) -> None:
        """Print a note, unless that was done earlier in the run."""
        if note not in self._said:
            self._said.add(note)
            warns = getattr(note, "level", None) == "warning" and "warning" not in note.lower()
            self.say(f"Warning: {note}" if warns else note)

    def note(self, *notes: str) -> None:
        """Print notes now, and keep them for the report."""
        self.notes += notes
        for note in notes:
            self.tell(note)

    def show(self, tables: list[Table]) -> None:
        if self.options.spoken and self.team.leads:
            with suppress(Exception, SystemExit):  # rich exits when its pipe is closed
                _show_tables(tables)

    @contextmanager
    def expendable(self, what: str) -> Iterator[None]:
        """A part whose failure becomes a warning, since it must not cost the computed result."""
        try:
            yield
        except Exception as error:
            reason = f"{type(error).__name__}: {error}".rstrip(". ")
            text = f"Warning: {what} could not be made ({reason}). The other results are whole."
            self.lost.append(Note(text, "warning"))
            self.tell(self.lost[-1])

    def progress(self, label: str, unit: str) -> AbstractContextManager[Progress | None]:
        wanted = self.options.progress if self.team.leads else None
        return nullcontext(wanted) if callable(wanted) else show_progress(label, unit, bool(wanted))

    def working_memory(self) -> int:
        """What `memory=` leaves for a tile."""
        memory = memory_bytes(self.options.memory)
        return max(memory - _PROGRAM_BYTES, memory // 8)

    def publish(self, metrics: Mapping[str, Any], report: Callable[[Path], None] | None) -> None:
        """Add config.yaml, the report and metrics.json to what is staged, and move it in place."""
        with io.atomic_path(self.folder.staged("config.yaml")) as temporary:
            temporary.write_text(as_yaml(self.settings), "utf-8")
        if report and self.options.report:
            with self.expendable("report.html"):
                report(self.folder.staged("report.html"))
        if self.lost:
            notes = [*map(Note.of, metrics.get("notes", ())), *self.lost]
            metrics = {**metrics, "notes": notes, "note_records": [n.record() for n in notes]}
        seconds = {**metrics.get("seconds", {}), "total": time.perf_counter() - self._started}
        run = {"seconds": seconds, "peak_memory_mb": _peak_megabytes()}
        run |= {"threads": torch.get_num_threads(), "processes": self.team.count}
        names = self.folder.publish({"command": self.command, **metrics, **run})
        for name in (*names, METRICS):
            self.say(f"Wrote {self.folder.path / name}")


@contextmanager
def open_session(
    command: str, options: RunOptions, inputs: Collection[Path] = ()
) -> Iterator[Session]:
    """Claim `out` before any slow work, so that a refusal comes at once. `inputs` are kept safe."""
    with processes(options.device) as team, ExitStack() as stack:
        folder = RunFolder(team.from_leader(lambda: options.out))
        claim = folder.claim(options.overwrite, options.resume, inputs)
        team.from_leader(lambda: stack.enter_context(claim))
        yield Session(command, options, folder, team, stack)


def memory_bytes(memory: str | float) -> int:
    """A size such as 4GB or 500MB. A bare number is gigabytes."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(?:([kmgt])i?b?)?", str(memory).lower())
    if not match or not float(match[1]):
        raise InputError(f"memory={memory}: give a size such as 4GB or 500MB.")
    return int(float(match[1]) * _UNITS[match[2] or ""])


def as_yaml(settings: Mapping[str, Any]) -> str:
    return yaml.safe_dump(dict(settings), allow_unicode=True, sort_keys=False)


def _show_tables(tables: list[Table]) -> None:
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    for heading, rows in tables:
        columns = list(dict.fromkeys(key for row in rows for key in row))
        table = Grid(title=Text(heading), title_justify="left", min_width=60)
        for column in columns:
            table.add_column(Text(column))
        for row in rows:
            cells = (row.get(key) for key in columns)
            table.add_row(
                *(
                    Text(f"{c:.4g}" if isinstance(c, float) else "" if c is None else str(c))
                    for c in cells
                )
            )
        console = Console()
        (console if console.is_terminal else Console(width=200)).print(table)


def _peak_megabytes() -> float | None:
    status = Path("/proc/self/status")
    if status.exists():  # unlike getrusage, this leaves out the process that started this one
        peak = re.search(r"VmHWM:\s*(\d+)", status.read_text())  # WSL 1 and gVisor have none
        return int(peak[1]) / 1024 if peak else None
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return None
