"""Showing progress: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from typing import TextIO, cast

from rich.console import Console
from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as Bar

from seisnet.core import Progress
from seisnet.core.streams import ForgivingStream

_LOG_SECONDS = 15


@contextmanager
def show_progress(label: str, unit: str, shown: bool = True) -> Iterator[Progress | None]:
    """A callback that shows the count, the rate, the time left and the current figures."""
    if not shown:
        yield None
        return
    console, started = Console(file=cast(TextIO, ForgivingStream(sys.stderr))), time.monotonic()
    first, printed_at, status = None, started, ""
    columns = TextColumn(label), BarColumn(), TextColumn("{task.description}", markup=False)
    bar = Bar(*columns, console=console, transient=True)
    task = bar.add_task("", total=None)

    def update(done: int, total: int, figures: Mapping[str, float]) -> None:
        nonlocal first, printed_at, status
        now = time.monotonic()
        first = first or (done, now)  # what was done before a resume took no time here
        since = first if done > first[0] else (0, started)
        rate = (done - since[0]) / max(now - since[1], 1e-9)
        left = timedelta(seconds=round((total - done) / rate)) if rate else "?"
        status = f"{done}/{total} {unit}, {rate:,.1f}/s, {left} left"
        status += "".join(f", {name} {value:.3g}" for name, value in figures.items())
        bar.update(task, completed=done, total=total, description=status)
        if not console.is_terminal and now - printed_at > _LOG_SECONDS:
            console.out(f"{label}: {status}", highlight=False)
            printed_at = now

    with bar if console.is_terminal else nullcontext():
        yield update
    if status:
        console.out(f"{label}: {status}", highlight=False)
