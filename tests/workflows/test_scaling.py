"""Tiles, several processes, and a process that is killed: all end as one plain run does."""

import json
import multiprocessing
import os
import signal
import socket
from dataclasses import replace

import numpy as np
import pytest

from seisnet.cli import main
from seisnet.core import Geometry
from seisnet.io import read_seismic

# As on Windows, for the processes that are started.
NO_LIBUV = """
import torch.distributed

def refuse(*arguments, **options):
    raise RuntimeError("use_libuv was requested but PyTorch was built without libuv support")
torch.distributed.TCPStore.__init__ = refuse
"""
# Kills the command just as it has saved its progress for the Nth time.
KILLED = """
import os, pathlib, signal
from seisnet.cli import main

saves, replace = [], pathlib.Path.replace
def counted(source, target):
    replace(source, target)
    saves.extend({"saved"} & set(target.parts))
    if len(saves) == fatal_save:
        os.kill(os.getpid(), signal.SIGKILL)
pathlib.Path.replace = counted
main(arguments)
"""
# One of two processes, with the variables that torchrun sets.
RANK = """
import os, sys
from seisnet.cli import main

os.environ.update(RANK=rank, WORLD_SIZE="2", MASTER_ADDR="127.0.0.1", MASTER_PORT=port)
sys.stderr = open(errors, "w", buffering=1)
sys.exit(main(arguments))
"""
TORCHRUN = "from torch.distributed.run import main; main(arguments)"
TILED = "memory=1MB"


def statuses(code, *names):
    """Run `code` once for each set of `names`, side by side.

    Each process is forked from one server, so torch is imported only once.
    """
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["seisnet.workflows.commands.train", "seisnet.training.train"])
    processes = [context.Process(target=exec, args=(code, each)) for each in names]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    return [process.exitcode for process in processes]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


def on_two_ranks(arguments, folder):
    """Their statuses. What they print as errors goes to 0.txt and 1.txt in `folder`."""
    shared = {"arguments": arguments, "port": free_port()}
    return statuses(RANK, *({"rank": k, "errors": folder / f"{k}.txt", **shared} for k in "01"))


def volumes(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.sgy")}


def impedance(folder):
    return read_seismic(folder / "impedance.sgy").seismic[:]


def difference(ours, theirs, traces=slice(None)):
    return np.sqrt(np.mean((impedance(ours) / impedance(theirs) - 1)[traces] ** 2))


def test_tiles_leave_no_seams_in_a_ragged_cube(run, small_case, write_case, tmp_path):
    case = small_case(inlines=56, traces=56, samples=48)
    survey, wells = case.survey, [well.trace for well in (*case.survey.wells, *case.truth.wells)]
    row, column = np.divmod(np.arange(56 * 56), 56)
    kept = np.union1d(np.flatnonzero(row + column > 15), wells)
    kept = np.append(kept, kept[-1])[::-1]  # a duplicate, and in descending order
    dead = (row > 8) & (column > 8) & ~np.isin(np.arange(56 * 56), wells) & (row + column > 75)
    geometry = survey.geometry
    ragged = replace(
        survey,
        seismic=(survey.seismic * ~dead[:, None, None])[kept],
        geometry=Geometry.cube(
            *(v[kept] for v in (geometry.inline, geometry.crossline, geometry.x, geometry.y))
        ),
        wells=tuple(
            replace(w, trace=int(np.flatnonzero(kept == w.trace)[0])) for w in survey.wells
        ),
    )
    seismic, table = write_case(type(case)(ragged), tmp_path)
    files = (f"seismic={seismic}", f"wells={table}")
    run("train", tmp_path / "trained", *files, "trainer.max_steps=10")
    keys = (files[0], f"checkpoint={tmp_path / 'trained/model.ckpt'}", "memory=40MB")
    assert run("predict", tmp_path / "predicted", *keys)["tiles"] > 1
    assert difference(tmp_path / "predicted", tmp_path / "trained") < 1e-6
    run("invert", tmp_path / "whole", *files)
    assert run("invert", tmp_path / "tiled", *files, TILED, report=True)["tiles"] > 1
    assert difference(tmp_path / "tiled", tmp_path / "whole") < 0.006


@pytest.mark.parametrize("command", [pytest.param("predict", marks=pytest.mark.launcher), "invert"])
def test_two_processes_give_the_same_output_as_one(run, line, trained, tmp_path, command):
    key = f"checkpoint={trained / 'model.ckpt'}" if command == "predict" else line[1]
    keys = (line[0], key, TILED, "report=false")
    arguments = [command, *keys, f"out={tmp_path / 'two'}"]
    if command == "predict":
        torchrun = ["--nproc-per-node=2", "--master-addr=127.0.0.1", f"--master-port={free_port()}"]
        assert statuses(TORCHRUN, {"arguments": [*torchrun, "-m", "seisnet", *arguments]}) == [0]
    else:
        assert on_two_ranks(arguments, tmp_path) == [0, 0]
    assert json.loads((tmp_path / "two/metrics.json").read_text("utf-8"))["processes"] == 2
    assert run(command, tmp_path / "one", *keys)["tiles"] > 2
    assert difference(tmp_path / "two", tmp_path / "one") == 0


@pytest.mark.launcher
def test_training_on_two_processes_matches_one(run, line, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(NO_LIBUV)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    keys = (*line, "trainer.max_steps=12")
    assert run("train", tmp_path / "two", *keys, "trainer.devices=2")["processes"] == 2
    run("train", tmp_path / "one", *keys)
    run("train", tmp_path / "other", *keys, "seed=1")
    gap = difference(tmp_path / "two", tmp_path / "one")
    assert gap < 0.05 * difference(tmp_path / "other", tmp_path / "one")


@pytest.mark.launcher
def test_bad_input_on_two_processes_exits_with_2(line, tmp_path, capfd):
    keys = [f"seismic={tmp_path / 'absent.sgy'}", line[1], f"out={tmp_path / 'run'}"]
    assert main(["train", *keys, "trainer.devices=2"]) == 2
    errors = capfd.readouterr().err
    assert "absent.sgy does not exist" in errors and "Traceback" not in errors


@pytest.fixture(scope="module")
def slab(tmp_path_factory, small_case, write_case):
    """The key of a cube of a few inlines."""
    case = small_case(inlines=12, traces=60, samples=64)
    return f"seismic={write_case(case, tmp_path_factory.mktemp('slab'))[0]}"


@pytest.mark.parametrize("command", ["train", "predict", "invert", "label"])
def test_a_killed_command_resumes_to_the_same_output(run, line, slab, trained, tmp_path, command):
    (tmp_path / "points.csv").write_text("class,inline,crossline,time\na,1,20,850\nb,1,40,1000\n")
    keys, saves = {
        "train": ((*line, "trainer.max_steps=30", "trainer.snapshot_seconds=0"), 18),
        "predict": ((line[0], f"checkpoint={trained / 'model.ckpt'}", TILED), 2),
        "invert": ((*line, TILED), 2),
        "label": (
            (slab, f"exemplars={tmp_path / 'points.csv'}", "memory=10MB", "label.retrieved=2"),
            1,
        ),
    }[command]
    out = tmp_path / "killed"
    names = {"fatal_save": saves, "arguments": [command, *keys, f"out={out}"]}
    assert statuses(KILLED, names) == [-signal.SIGKILL]
    assert not list(out.glob("[!.]*")) and not list(out.rglob("*.sgy"))
    run(command, out, *keys, "resume=true")
    assert run(command, tmp_path / "whole", *keys).get("tiles", 0) > 1 or command == "train"
    assert volumes(out) == volumes(tmp_path / "whole") != {}
    assert not (out / ".unfinished").exists()


@pytest.mark.launcher
def test_a_sweep_gives_each_job_a_folder(line, tmp_path):
    keys = ["-m", *line, "solver.tv_weight=0.001,0.1", "report=false", f"out={tmp_path / 'a b'}"]
    launcher = ["hydra/launcher=joblib", "hydra.launcher.n_jobs=2"]
    assert main(["invert", *keys, *launcher]) == 0
    rough, smooth = (np.abs(np.diff(impedance(tmp_path / "a b" / job))).mean() for job in "01")
    assert rough > smooth
    assert main(["invert", *keys]) == 2  # the folders are taken now
