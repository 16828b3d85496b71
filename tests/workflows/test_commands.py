import csv
import json
import subprocess
import sys

import numpy as np
import pytest
import segyio
import yaml
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import seisnet
from seisnet.cli import main
from seisnet.io import read_wavelet, write_segy
from seisnet.physics import ricker
from seisnet.workflows.usage import COMMANDS

SMALL = ("data.traces=60", "data.samples=96")


def samples(path):
    with segyio.open(path, ignore_geometry=True) as file:
        return file.trace.raw[:]


def test_training_writes_the_promised_files(trained, line):
    names = {path.name for path in trained.iterdir()} - {".lock"}
    assert names == {
        "config.yaml", "impedance.sgy", "impedance_std.sgy", "metrics.json", "model.ckpt",
        "report.html", "tensorboard", "view.npz", "wavelet.txt", "wells",
    }  # fmt: skip
    with (
        segyio.open(trained / "impedance.sgy", ignore_geometry=True) as ours,
        segyio.open(line[0].partition("=")[2], ignore_geometry=True) as theirs,
    ):
        assert (ours.samples[0], ours.samples[1], len(ours.samples)) == (840, 842, 162)
        assert (ours.attributes(181)[:] == theirs.attributes(181)[:]).all()
    metrics = json.loads((trained / "metrics.json").read_text("utf-8"))
    assert [row["well"] for row in metrics["blind_wells"]] == ["W5"]
    assert "W5" not in metrics["given"]["wells"]
    tags = EventAccumulator(str(trained / "tensorboard")).Reload().Tags()
    assert "train/property" in tags["scalars"] and tags["images"] == ["train/section"]


def test_a_runs_settings_leave_to_the_survey_what_it_chose(trained):
    asked = yaml.safe_load((trained / "config.yaml").read_text("utf-8"))["trainer"]
    applied = json.loads((trained / "metrics.json").read_text("utf-8"))["trainer"]
    assert (asked["max_steps"], asked["wells"], asked["refine_wavelet"]) == (20, None, None)
    assert applied["max_steps"] == 20 and applied["wells"] in (0, 2)


def test_predict_repeats_the_training_run_from_the_checkpoint_alone(run, trained, line, tmp_path):
    (tmp_path / "copy.ckpt").write_bytes((trained / "model.ckpt").read_bytes())
    run("predict", tmp_path / "out", f"checkpoint={tmp_path / 'copy.ckpt'}", line[0], report=True)
    for name in ("impedance.sgy", "impedance_std.sgy"):
        assert (tmp_path / "out" / name).read_bytes() == (trained / name).read_bytes()


def test_files_give_the_same_result_as_the_case_in_memory(run, small_case, write_case, tmp_path):
    seismic, wells = write_case(small_case(wells=6, blind_wells=2, upsample=2), tmp_path)
    keys = ("solver=least_squares", "upsample=2")
    run("invert", tmp_path / "files", f"seismic={seismic}", f"wells={wells}", *keys)
    run("invert", tmp_path / "memory", *SMALL, *keys)
    ours, theirs = (samples(tmp_path / name / "impedance.sgy") for name in ("files", "memory"))
    np.testing.assert_allclose(ours, theirs, rtol=1e-3)


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        (("solver=joint", "data=faulted"), {"classes.sgy", "membership_6.sgy", "horizons.csv"}),
        (("solver=fuzzy", *SMALL), {"reflectivity.sgy", "denoised.sgy", "membership_1.sgy"}),
        (("solver=tvflow", "data=moving_body"), {"impedance_3.sgy", "change_2.sgy"}),
        (("solver=tv", *SMALL, "angles=[5,20,35]"), {"vp.sgy", "vs.sgy", "wavelet_3.txt"}),
    ],
)
def test_solvers_write_their_volumes(run, tmp_path, keys, names):
    metrics = run("invert", tmp_path, *keys)
    assert names <= set(metrics["files"]) and metrics["seconds"]["solve"] > 0


def test_a_networks_result_can_be_segmented(run, trained, tmp_path):
    keys = (f"seismic={trained / 'impedance.sgy'}", "solver=segment", "solver.classes=[6800,5400]")
    run("invert", tmp_path, *keys)
    impedance, classes = samples(trained / "impedance.sgy"), samples(tmp_path / "classes.sgy")
    assert impedance[classes == 1].mean() > np.sqrt(6800 * 5400) > impedance[classes == 2].mean()


@pytest.mark.parametrize("keys", [("invert",), ("train", "model=gru", "trainer.max_steps=5")])
def test_leave_one_out_scores_every_well_beside_the_baseline(run, line, tmp_path, keys):
    metrics = run(
        keys[0], tmp_path, *line, *keys[1:], "validate=leave_one_out", report=keys == ("invert",)
    )
    *wells, mean = metrics["leave_one_out"]
    assert [row["well"] for row in wells] == ["W1", "W2", "W3", "W4"]
    assert mean["wells_only_r2"] == pytest.approx(np.mean([row["wells_only_r2"] for row in wells]))


def test_tie_recovers_the_wavelet(run, line, tmp_path):
    assert min(tie["correlation"] for tie in run("tie", tmp_path, *line)["ties"]) > 0.9
    wavelet = read_wavelet(tmp_path / "wavelet.txt")
    true = ricker(28, wavelet.interval, len(wavelet.samples))
    assert np.corrcoef(wavelet.samples, true.samples)[0, 1] > 0.95


def test_retrieval_lists_its_matches(run, line, tmp_path):
    run("label", tmp_path, line[0], "query.trace=100", "query.time=1000", "query.count=3")
    with (tmp_path / "matches.csv").open() as file:
        similarities = [float(row["similarity"]) for row in csv.DictReader(file)]
    assert len(similarities) == 3 and similarities == sorted(similarities, reverse=True)
    assert (tmp_path / "matches.png").read_bytes().startswith(b"\x89PNG")


def test_info_describes_each_kind_of_file(trained, line, capsys):
    folder = line[1].partition("=")[2].removesuffix("wells.csv")
    assert main(["info", folder + "line.sgy", folder + "W1.las", str(trained / "model.ckpt")]) == 0
    said = capsys.readouterr().out
    assert "2-D line of 200 traces" in said and "LAS" in said and "format version" in said


@pytest.mark.parametrize("command", COMMANDS)
def test_help_shows_examples_first(command, capsys):
    assert main([command, "--help"]) == 0
    assert capsys.readouterr().out.startswith(f"Examples:\n  seisnet {command}")


def test_help_and_info_import_nothing_slow(line):
    code = (
        "import sys; from seisnet.cli import main; main(['--help']); main(['info', sys.argv[1]]); "
        "sys.exit(str({'torch', 'scipy', 'hydra', 'numba'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, line[0].partition("=")[2]], capture_output=True, text=True
    )
    assert "Traces" in done.stdout and done.stderr.strip() == "set()"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("trian", "not a command"),
        ("train line.sgy", "seismic=line.sgy"),
        ("train wells.csv", "Write wells=wells.csv"),
        ("train --seismic=line.sgy", "no dashes"),
        ("train window=[900, 1000]", "no spaces"),
        ("train solver=tv", "for `seisnet invert`"),
        ("train max_steps=3", "Did you mean trainer.max_steps"),
        ("train model=resnet", "Choose from cnn"),
        ("train trainer.max_steps=many", "trainer.max_steps=many"),
        ("train window=[1,", "lists as [a,b]"),
        ("train window=[0.9,1.0]", "milliseconds"),
        ("train window=900", "[start,end]"),
        ("train upsample=0", "upsample=0"),
        ("train target=porosity", "No training well has porosity"),
        ("train target=elastic", "angle stacks"),
        ("train validate=kfold", "leave_one_out"),
        ("train device=tpu9", "device=tpu9"),
        ("train memory=lots", "4GB"),
        ("train wells=wells.csv", "needs seismic="),
        ("train seismic=absent.sgy", "absent.sgy"),
        ("train seismic=empty.sgy", "empty.sgy"),
        ("train seismic=text.sgy", "text.sgy"),
        ("train seismic=cut.sgy", "cut.sgy"),
        ("train seismic=whole.sgy", "needs a well"),
        ("train out=text.sgy", "is a file"),
        ("train resume=true", "needs the out="),
        ("invert solver.tv_weight=-1", "solver.tv_weight"),
        ("predict seismic=whole.sgy", "checkpoint= is missing"),
        ("predict seismic=whole.sgy checkpoint=text.sgy", "text.sgy is damaged"),
        ("label seismic=whole.sgy", "exemplars= is missing"),
        ("benchmark suite=field", "seismic= is missing"),
        ("info text.sgy", "text.sgy"),
        ("fetch everything", "marmousi2"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_nothing(
    small_case, tmp_path, monkeypatch, capsys, arguments, message
):
    monkeypatch.chdir(tmp_path)
    survey = small_case().survey
    write_segy("whole.sgy", survey.seismic[:, 0], survey, survey.axis)
    (tmp_path / "cut.sgy").write_bytes((tmp_path / "whole.sgy").read_bytes()[:-100])
    (tmp_path / "empty.sgy").touch()
    (tmp_path / "text.sgy").write_text("not seismic\n" * 1000)
    assert main(arguments.split()) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("runs/*"))


def test_the_f3_line_inverts_to_plausible_impedance(run, public_data, tmp_path):
    folder = public_data("f3")
    keys = (f"seismic={folder / 'arbitrary_line.sgy'}", f"wells={folder / 'wells.csv'}")
    run("train", tmp_path, *keys, "trainer.max_steps=30")
    impedance = samples(tmp_path / "impedance.sgy")
    assert impedance.shape == (1019, 462)
    assert np.quantile(impedance, 0.001) > 2500 and np.quantile(impedance, 0.999) < 9000


def test_a_mnemonic_cannot_choose_where_its_file_goes(small_case, tmp_path):
    survey = small_case().survey
    seisnet.save(
        tmp_path / "out", seisnet.Result({"../vp/vs": survey.seismic[:, 0]}, survey.axis), survey
    )
    assert [path.name for path in tmp_path.rglob("*.sgy")] == ["___vp_vs.sgy"]
