"""What the commands that write a run folder have in common, from claiming it to publishing."""

import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import torch

from seisnet import io
from seisnet.core import Array, Case, Progress, Result, Survey
from seisnet.workflows.config import Config, as_yaml, memory_bytes
from seisnet.workflows.identity import identify, input_files
from seisnet.workflows.runtime.processes import Processes, processes
from seisnet.workflows.runtime.progress import show_progress
from seisnet.workflows.runtime.run_folder import RunFolder

_PROGRAM_BYTES = 800 * 2**20  # Python, torch and the compiled kernels
_GEOMETRY_BYTES = 60  # for each trace


@dataclass
class Session:
    command: str
    config: Config
    folder: RunFolder
    team: Processes
    _stack: ExitStack
    _started: float = field(default_factory=time.perf_counter)

    def begin(self, case: Case | None = None) -> bool:
        """Call once the inputs are read. False if a resumed run turns out to be finished."""
        config, folder = self.config, self.folder
        if not self.team.from_leader(
            lambda: folder.begin(identify(self.command, config, case), config["resume"])
        ):
            self.say(f"{folder.path} is finished already.")
            return False
        if self.team.leads:
            self._stack.enter_context(folder.working())
        return True

    def say(self, text: str) -> None:
        if self.team.leads:
            print(text, flush=True)

    def progress(self, label: str, unit: str) -> AbstractContextManager[Progress | None]:
        return show_progress(label, unit, self.config["progress"] and self.team.leads)

    def working_memory(self, survey: Survey) -> int:
        """What `memory=` leaves for a tile."""
        memory = memory_bytes(self.config)
        return max(memory - _PROGRAM_BYTES - _GEOMETRY_BYTES * survey.geometry.count, memory // 8)

    def finish(
        self,
        case: Case,
        result: Result | None,
        metrics: Mapping[str, Any] | None = None,
        tables: list[Any] | None = None,
        blind_logs: Mapping[str, Mapping[str, Array]] | None = None,
    ) -> None:
        """Score the result, add the files that every run has, and publish."""
        if not self.team.leads:
            return
        from seisnet.evaluation import score, write_report
        from seisnet.evaluation.tables import score_tables

        survey, stage = case.survey, self.folder.staged
        found = {**(result.diagnostics if result else {}), **(metrics or {})}
        found |= score(result, case) if result else {}
        found |= {
            "given": _given(survey),
            "notes": [*survey.notes, *(result.notes if result else ())],
        }
        if survey.ties:
            found["ties"] = [
                {
                    "well": tie.well,
                    "correlation_before": tie.correlation_before,
                    "correlation": tie.correlation,
                    "shift_ms": 1e3 * tie.shift,
                    "max_stretch": tie.max_stretch,
                }
                for tie in survey.ties
            ]
        for number, wavelet in enumerate(survey.wavelets, 1):
            if number == 1:
                io.write_wavelet(stage("wavelet.txt"), wavelet)
            if survey.channels > 1:
                io.write_wavelet(stage(f"wavelet_{number}.txt"), wavelet)
        if result and result.horizons:
            io.write_horizons(stage("horizons.csv"), result.horizons, survey.geometry)
        tables = [*score_tables(found), *(tables or [])]

        def report(path: Path) -> None:
            write_report(
                path,
                survey,
                result,
                title=f"seisnet {self.command}: {_subject(self.config)}",
                truth=case.truth,
                tables=tables,
                settings=as_yaml(self.config),
                blind_logs=blind_logs,
            )

        for note in found["notes"]:
            if "Warning" in note or "falls back" in note or "relative" in note:
                self.say(note)
        show_tables(tables)
        self.publish(found, report)

    def publish(self, metrics: Mapping[str, Any], report: Callable[[Path], None] | None) -> None:
        """Add config.yaml, the report and metrics.json to what is staged, and move it in place."""
        with io.atomic_path(self.folder.staged("config.yaml")) as temporary:
            temporary.write_text(as_yaml(self.config), "utf-8")
        failure = None
        try:
            if report and self.config["report"]:
                report(self.folder.staged("report.html"))
        except OSError:
            raise
        except Exception as error:  # a fault in a picture must not cost the user the volumes
            failure = error
        seconds = {**metrics.get("seconds", {}), "total": time.perf_counter() - self._started}
        run = {"seconds": seconds, "peak_memory_mb": _peak_megabytes()}
        run |= {"threads": torch.get_num_threads(), "processes": self.team.count}
        for name in self.folder.publish({"command": self.command, **metrics, **run}):
            self.say(f"Wrote {self.folder.path / name}")
        if failure:
            raise failure


@contextmanager
def session(command: str, config: Config) -> Iterator[Session]:
    """Claim `out` before any slow work, so that a refusal comes at once."""
    with processes(config["device"]) as team, ExitStack() as stack:
        config["out"] = team.from_leader(lambda: config["out"])
        folder = RunFolder(config["out"])
        claim = folder.claim(config["overwrite"], config["resume"], input_files(config))
        team.from_leader(lambda: stack.enter_context(claim))
        yield Session(command, config, folder, team, stack)


def show_tables(tables: list[Any]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    for heading, rows in tables:
        columns = list(dict.fromkeys(key for row in rows for key in row))
        table = Table(title=Text(heading), title_justify="left", min_width=60)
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


def _given(survey: Survey) -> dict[str, Any]:
    return {
        "traces": survey.geometry.count,
        "samples": survey.axis.count,
        "stacks": survey.channels,
        "wells": [well.name for well in survey.wells],
        "target": survey.target.name,
        "relative": survey.relative,
        "physics_trust": survey.physics_trust,
    }


def _subject(config: Config) -> str:
    seismic = config.get("seismic") or config["data"]["name"]
    return ", ".join(
        Path(str(path)).name for path in (seismic if isinstance(seismic, list) else [seismic])
    )


def _peak_megabytes() -> float | None:
    status = Path("/proc/self/status")
    if status.exists():  # unlike getrusage, this leaves out the process that started this one
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return None
