"""Time and memory on cubes that grow past memory. The cubes go in the temporary folder."""

import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from seisnet import api, io
from seisnet.benchmarks.runs import run_command
from seisnet.benchmarks.summary import Row
from seisnet.core import Array, Geometry, SeisnetError, Survey
from seisnet.datasets import load_case
from seisnet.io.segy import headers as at
from seisnet.io.segy.contents import index_traces
from seisnet.io.segy.file import SegyFile
from seisnet.io.segy.layout import Layout
from seisnet.solvers import SOLVERS
from seisnet.training import save_checkpoint
from seisnet.wells import write_wells

_BLOCK, _SAMPLES = 40, 470
_STEPS = 30  # of training, since a network's accuracy does not change its speed
_STEP_KEYS = ("iterations", "segmentation_iterations", "rounds")
_CAPPED = (
    "-c",
    "import resource, sys; resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31)); "
    "from seisnet.cli import main; sys.exit(main())",
)
_TWO_PROCESSES = (
    *("-m", "torch.distributed.run", "--nproc-per-node=2", "--master-addr=127.0.0.1"),
    *("--master-port=29631", "-m", "seisnet"),
)


def prediction_speed(side: int = 317) -> list[Row]:
    """The whole of `seisnet predict` with the default, on the cube that it was trained on."""
    with generated_cube(side) as cube:
        return [_row("predict, default", _run(cube, "predict", _checkpoint(cube)))]


def growth(sides: tuple[int, int] = (224, 708)) -> list[Row]:
    """Ten times the traces. TV runs 20 iterations, so that both sizes do the same work a trace."""
    with generated_cube(sides[0]) as small, generated_cube(sides[1]) as large:
        checkpoint = _checkpoint(large)  # of which the small cube is a corner
        predicted = [_run(cube, "predict", checkpoint) for cube in (small, large)]
        keys = ("solver=tv", "solver.iterations=20", "solver.tolerance=0")
        inverted = [_run(cube, "invert", _wells(cube), *keys) for cube in (small, large)]
    return _grown("predict, default", predicted) + _grown("invert, tv", inverted)


def larger_than_memory(side: int = 1425) -> list[Row]:
    """A cube of over 4 GB, with the process's data limited to 2 GB by the operating system."""
    with generated_cube(side) as cube:
        keys = ("model=default", f"trainer.max_steps={_STEPS}", "memory=2GB")
        train = _run(cube, "train", _wells(cube), *keys, python=_CAPPED)
        for volume in (cube.parent / "train").glob("*.sgy"):
            volume.unlink()
        checkpoint = f"checkpoint={cube.parent / 'train' / 'model.ckpt'}"
        predict = _run(cube, "predict", checkpoint, "memory=2GB", python=_CAPPED)
        size = {"file GB": cube.stat().st_size / 2**30}
    return [_row("train, default", train) | size, _row("predict, default", predict) | size]


def solvers_within_memory(side: int = 224) -> list[Row]:
    """The peak of `invert` with `memory=2GB`, over several tiles of a few iterations each."""
    rows = []
    with generated_cube(side) as cube:
        for name in sorted(set(SOLVERS) - {"segment", "tvflow"}):  # which take other inputs
            few = [f"solver.{key}=3" for key in _STEP_KEYS if hasattr(SOLVERS[name], key)]
            run = _run(cube, "invert", _wells(cube), f"solver={name}", *few, "memory=2GB")
            rows.append(_row(f"invert, {name}", run) | {"tiles": run.get("tiles", 1)})
    return rows


def tiles_and_processes(side: int = 100) -> list[Row]:
    """RMS differences in per cent: tiled against untiled, and two processes against one."""
    rows = []
    with generated_cube(side) as cube:
        commands = {"predict": _checkpoint(cube), "invert": _wells(cube)}
        for command, key in commands.items():
            volumes, tiles = [], 0
            for memory, python in (("8GB", None), ("900MB", None), ("900MB", _TWO_PROCESSES)):
                launcher = {"python": python} if python else {}
                metrics = _run(
                    cube, command, key, f"memory={memory}", "report=false", threads=1, **launcher
                )
                volumes.append(io.read_seismic(cube.parent / command / "impedance.sgy").seismic[:])
                tiles = metrics.get("tiles", 1)
            whole, tiled, shared = volumes
            rows.append(
                {
                    "command": command,
                    "tiles": tiles,
                    "tiled against untiled, %": _per_cent(tiled, whole),
                    "two processes against one, %": _per_cent(shared, tiled),
                }
            )
    return rows


def trace_index(traces: int = 10**8) -> list[Row]:
    """Memory for the index of a rotated cube, from headers that are made as they are read."""
    side, rows = round(traces**0.5), []
    outline = np.sin(np.linspace(0.3, np.pi - 0.3, side))
    shapes = {
        "regular, by inline": (np.full(side, side), False),
        "ragged with dead traces, by crossline": ((side * outline / outline.mean()), True),
    }
    for name, (lengths, untidy) in shapes.items():
        starts = np.cumsum([0, *lengths.astype(int)])
        layout = Layout(at.FILE_HEADER_BYTES, at.TRACE_HEADER_BYTES, _SAMPLES, 4, int(starts[-1]))
        file = _Generated(Path(name), layout, ">", 5, 0.004, starts=starts, untidy=untidy)
        tracemalloc.start()
        started = time.process_time()
        geometry = index_traces(file, io.Headers()).geometry
        assert geometry.x is not None
        tried = geometry.on_grid[np.linspace(0, len(geometry.on_grid) - 1, 2000).astype(int)]
        seconds, (kept, peak) = time.process_time() - started, tracemalloc.get_traced_memory()
        tracemalloc.stop()
        stored = at.word(file.trace_headers(tried), at.CDP_X, ">i4") / 100
        rows.append(
            {
                "cube": name,
                "traces": geometry.count,
                "peak MB": peak / 2**20,
                "kept MB": kept / 2**20,
                "seconds": seconds,
                "largest error in x, m": float(np.abs(geometry.x[tried] - stored).max()),
            }
        )
    return rows


def start_up() -> list[Row]:
    """The best of five."""
    with generated_cube(_BLOCK) as cube:
        commands = {"seisnet --help": ["--help"], "seisnet info": ["info", str(cube)]}
        return [
            {
                "command": name,
                "seconds": min(timeit.repeat(partial(_quietly, arguments), number=1, repeat=5)),
            }
            for name, arguments in commands.items()
        ]


@dataclass(frozen=True, eq=False)
class _Mirrored:
    """A `side` x `side` cube that reflects a (rows, columns, samples) block, so it has no edges."""

    block: Array
    side: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.side**2, self.block.shape[-1]

    def __getitem__(self, index: slice, /) -> Array:
        places = np.array(np.divmod(np.arange(*index.indices(self.side**2)), self.side))
        folded = places % (2 * _BLOCK)
        return self.block[tuple(np.minimum(folded, 2 * _BLOCK - 1 - folded))]


@dataclass(frozen=True)
class _Generated(SegyFile):
    """The trace headers of a cube whose lines begin at the traces `starts`, about one middle."""

    starts: Any = None
    untidy: bool = False

    def records(self, indices: Array, head: int | None = None) -> Iterator[tuple[slice, Array]]:
        line = np.searchsorted(self.starts, indices, "right") - 1
        along = indices - (self.starts[line] + self.starts[line + 1]) // 2 + len(self.starts)
        place = 100 * (12.5 * along + 25j * line) * np.exp(0.4j) + 5e7 + 6e8j
        numbers = (at.CROSSLINE, at.INLINE) if self.untidy else (at.INLINE, at.CROSSLINE)
        headers = np.zeros((len(indices), at.TRACE_HEADER_BYTES), np.uint8)
        values = (line + 100, along, np.rint(place.real), np.rint(place.imag))
        for byte, column in zip((*numbers, at.CDP_X, at.CDP_Y), values, strict=True):
            at.word(headers, byte, ">i4")[:] = column
        at.word(headers, at.COORDINATE_SCALAR, ">i2")[:] = -100
        at.word(headers, at.TRACE_KIND, ">i2")[:] = 1 + (self.untidy & (indices % 9973 < 40))
        yield slice(0, len(indices)), headers


@cache
def _block() -> Survey:
    return load_case("synthetic", inlines=_BLOCK, traces=_BLOCK, samples=_SAMPLES).survey


@contextmanager
def generated_cube(side: int) -> Iterator[Path]:
    """A SEG-Y cube with a wells.csv beside it."""
    block = _block()
    traces = _Mirrored(block.seismic[:].reshape(_BLOCK, _BLOCK, -1), side)
    blank = np.broadcast_to(np.float32(0), (side**2, 1, _SAMPLES))
    survey = replace(block, seismic=blank, geometry=Geometry.regular(side, side, 25), wells=())
    wells = [replace(w, trace=w.trace // _BLOCK * side + w.trace % _BLOCK) for w in block.wells]
    with tempfile.TemporaryDirectory() as folder:
        write_wells(Path(folder), wells)
        io.write_segy(Path(folder) / "cube.sgy", traces, survey, survey.axis)
        yield Path(folder) / "cube.sgy"


def _wells(cube: Path) -> str:
    return f"wells={cube.parent / 'wells.csv'}"


def _checkpoint(cube: Path) -> str:
    """The key of a model briefly trained on `cube`, so that its wells act on every trace."""
    survey = api.load(cube, cube.parent / "wells.csv").survey
    save_checkpoint(cube.parent / "model.ckpt", api.train(survey, max_steps=_STEPS))
    return f"checkpoint={cube.parent / 'model.ckpt'}"


def _run(cube: Path, command: str, *keys: str, **options: Any) -> dict[str, Any]:
    """The run's metrics, with the seconds from starting the process to its end as `command`."""
    arguments, started = [command, f"seismic={cube}", *keys, "overwrite=true"], time.perf_counter()
    run = run_command(arguments, cube.parent / command, **options)
    run["seconds"]["command"] = time.perf_counter() - started
    if lost := [note for note in run["notes"] if "could not be made" in note]:
        raise SeisnetError(lost[0])  # a run that skipped work would look fast and small
    return run


def _row(task: str, run: dict[str, Any]) -> Row:
    traces, seconds = run["given"]["traces"], run["seconds"]
    return {
        "task": task,
        "traces": traces,
        "seconds": seconds["command"],
        "without start-up": seconds["total"],
        "traces a second": traces / seconds["command"],
        "peak MB": run["peak_memory_mb"],
        "threads": run["threads"],
    }


def _grown(task: str, runs: list[dict[str, Any]]) -> list[Row]:
    first, *rest = (_row(task, run) for run in runs)
    ratios = {"time ratio": "seconds", "memory ratio": "peak MB"}
    return [first, *(row | {k: row[key] / first[key] for k, key in ratios.items()} for row in rest)]


def _per_cent(volume: Array, reference: Array) -> float:
    return float(100 * np.sqrt(np.mean(np.square(volume / reference - 1, dtype=np.float64))))


def _quietly(arguments: list[str]) -> None:
    subprocess.run([sys.executable, "-m", "seisnet", *arguments], check=True, capture_output=True)
