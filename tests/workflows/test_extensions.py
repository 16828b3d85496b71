"""A user's own module and config folder, from the command line."""

import json
import sys

import pytest

from seisnet.cli import main
from seisnet.nets import network
from seisnet.solvers import SOLVERS
from seisnet.workflows.commands import benchmark

SMALL = ("data.traces=30", "data.samples=64")
MODULE = """
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytorch_lightning as pl
from torch import nn

from seisnet import Result, nets, solvers, training


@nets.register("filter")
class Filter(nets.Network):
    recipe = {"max_steps": 3, "learning_rate": 0.02}

    def __init__(self, layout, kernel=5):
        super().__init__(layout)
        self.filter = nn.Conv1d(self.inputs, layout.outputs, kernel, padding="same")

    def forward(self, seismic, context):
        filtered = self.filter(self.stacked(seismic, context))
        return filtered.repeat_interleave(self.layout.upsample, -1)


@training.register_loss("flat")
class Flat(training.Loss):
    def forward(self, step):
        return step.estimate.diff().abs().mean()


class Diary(pl.Callback):
    def __init__(self, path):
        self.path = Path(path)

    def on_train_end(self, trainer, module):
        self.path.write_text(f"{trainer.global_step} x {trainer.accumulate_grad_batches}")


@solvers.register("level")
@dataclass(frozen=True)
class Level(solvers.Solver):
    value: float = 5000.0

    def run(self, survey, device, progress):
        shape = (survey.geometry.count, survey.output_axis.count)
        return Result({"impedance": np.full(shape, self.value, np.float32)}, survey.output_axis)
"""
FILES = {
    "experiment/mine": """# @package _global_
defaults:
  - override /model: filter
plugins: [own_parts]
model: {kernel: 7}
trainer: {learning_rate: 0.006}
losses: {flat: {weight: 0.1}}
callbacks: {diary: {_target_: own_parts.Diary, path: "${out}/diary.txt"}}
logger: csv
""",
    "experiment/typo": "# @package _global_\ntrainer: {max_step: 3}\n",
    "experiment/headless": "logs:\ntrainer: 3\n",
    "experiment/broken": "trainer: {max_steps: 3\n",
    "experiment/quick": "# @package _global_\nseed: 3\n",
    "suite/mine": "cases: {small: {keys: data=faulted, methods: {a: invert solver=level}}}",
}


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """The arguments that name a config folder, which also holds the module."""
    folder = tmp_path_factory.mktemp("my conf")
    (folder / "own_parts.py").write_text(MODULE)
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / f"{name}.yaml").write_text(text, "utf-8-sig", newline="\r\n")  # as Notepad
    yield "--config-dir", str(folder)
    SOLVERS.pop("level", None)
    network._REGISTRY.pop("filter", None)
    sys.modules.pop("own_parts", None)


def test_an_experiment_trains_the_users_own_parts(run, own, tmp_path):
    keys = (*own, *SMALL, "experiment=mine", "lightning.accumulate_grad_batches=2")
    metrics = run("train", tmp_path, *keys)
    assert (metrics["model"], metrics["steps"]) == ("filter", 3)
    assert metrics["trainer"]["learning_rate"] == 0.006  # though that is the general default
    assert (tmp_path / "diary.txt").read_text() == "3 x 2"
    assert "flat" in (tmp_path / "metrics.csv").read_text().splitlines()[0]


def test_a_sweep_takes_a_solver_that_has_no_file(own, tmp_path):
    keys = ["plugins=[own_parts]", "solver=level", "solver.value=4000,6000", "report=false"]
    assert main(["invert", "-m", *own, *SMALL, *keys, f"out={tmp_path}"]) == 0
    jobs = [json.loads((tmp_path / job / "metrics.json").read_text("utf-8")) for job in "01"]
    assert [job["solver"]["value"] for job in jobs] == [4000, 6000]


def test_a_benchmark_hands_the_users_parts_to_its_runs(run, own, tmp_path, monkeypatch):
    def in_this_process(arguments, out, threads):
        assert "plugins=" in " ".join(arguments) and "=".join(own) in arguments
        return run(arguments[0], out, *arguments[1:])

    monkeypatch.setattr(benchmark, "run_command", in_this_process)
    rows = run("benchmark", tmp_path, *own, "suite=mine", "plugins=[own_parts]")["methods"]
    assert rows[-1]["method"] == "a" and not rows[-1].get("error")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("train +max_steps=3", "Did you mean trainer.max_steps"),
        ("train +tie.max_shifts=3", "Did you mean tie.max_shift"),
        ("invert +trainer.max_steps=3", "has no key trainer.max_steps"),
        ("invert +solver.weight=3", "solver.weight is not a key"),
        ("train model.depth=3", "no option depth"),
        ("train experiment=typo", "Did you mean trainer.max_steps"),
        ("train experiment=headless", "trainer=3: set its keys"),
        ("train experiment=broken", "broken.yaml"),
        ("train experiment=quick", "Rename it"),
        ("train experiment=absent", "mine"),
        ("train plugins=[absent]", "plugins=[absent] cannot be imported"),
        ("train forward=absent", "plugins=[module]"),
        ("train losses.absent.weight=1", "plugins=[module]"),
        ("train callbacks.stop.patience=1", "callbacks.stop._target_= is missing"),
        ("train callbacks.stop._target_=absent.Stop", "absent.Stop"),
        ("train callbacks.stop._target_=pathlib.Path", "is not a Callback"),
        ("train logger.name=x", "logger._target_"),
        ("train +lightning.max_epochs=3", "lightning.max_epochs"),
        ("train --config-dir absent", "not a folder"),
    ],
)
def test_a_key_that_nothing_reads_is_refused(own, tmp_path, capsys, arguments, message):
    assert main([*arguments.split(), *own, f"out={tmp_path / 'out'}"]) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_key_without_effect_is_a_warning(run, line, tmp_path, capsys):
    keys = ("data.seed=4", "logs.datum=3", "tie.max_shift=8", "extraction.most=2", "+n=5")
    metrics = run("invert", tmp_path, line[0], *keys, "solver.iterations=${n}")
    idle = [note for note in metrics["note_records"] if note["topic"] == "settings"]
    assert [note["text"].split()[0] for note in idle] == [k.partition("=")[0] for k in keys[:4]]
    assert all(note["level"] == "warning" for note in idle)
    assert capsys.readouterr().out.count("Warning: data.seed has no effect") == 1


def test_a_finished_run_of_the_first_release_is_recognised(tmp_path, capsys):
    (tmp_path / "metrics.json").write_text(json.dumps({"job": FIRST_JOB}))
    keys = ["invert", "solver=least_squares", *SMALL, f"out={tmp_path}", "resume=true"]
    assert main([*keys, "solver.iterations=7"]) == 0
    assert "finished already" in capsys.readouterr().out
    assert main(keys) == 2
    assert "solver changed" in capsys.readouterr().err


FIRST_JOB = {
    "command": "invert",
    "the version of seisnet": "0.1.0",
    "seed": "5feceb66ffc86f38",
    "memory": "85b2dba12d21a2bf",
    "seismic": "74234e98afe7498f",
    "window": "74234e98afe7498f",
    "headers": "6f75354ddb98320f",
    "wells": "74234e98afe7498f",
    "angles": "74234e98afe7498f",
    "target": "74234e98afe7498f",
    "upsample": "74234e98afe7498f",
    "wavelet": "634635a2166efa2a",
    "logs": "527f05fa3e770211",
    "tie": "b9ca93e1d66f00cc",
    "background": "634635a2166efa2a",
    "horizons": "74234e98afe7498f",
    "validate": "30a0924a3360be68",
    "extraction": "6d674722b6a969d4",
    "data": "e080723a5e56b02a",
    "solver": "a15e8939618e7056",
    "a well's logs": "8984429f1db78657",
}
