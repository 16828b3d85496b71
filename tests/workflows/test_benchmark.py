import csv
import importlib

import pytest

from seisnet.benchmarks.summary import method_rows
from seisnet.cli import main
from seisnet.workflows.commands import benchmark
from seisnet.workflows.config import group_options, load_config


def key_uses(command, *keys):
    """Each key with all that decides whether it exists: the command, and the files of its group."""
    values = dict(key.lstrip("+").partition("=")[::2] for key in keys)
    return {
        (command, values.get("experiment"), values.get(name.partition(".")[0]), name, value)
        for name, value in values.items()
    }


@pytest.mark.parametrize("suite", group_options("suite"))
def test_every_run_and_study_of_a_suite_exists(suite):
    config, composed = load_config("benchmark", [f"suite={suite}", "seeds=[0]"]), set()
    for run in benchmark._runs(config):
        if not (uses := key_uses(*run.arguments)) <= composed:
            assert load_config(run.arguments[0], run.arguments[1:])["report"] is False
            composed |= uses
    for study in config["suite"].get("studies", []):
        module, _, function = study.partition(".")
        assert callable(getattr(importlib.import_module(f"seisnet.benchmarks.{module}"), function))


def test_a_run_gets_its_share_of_threads_whatever_the_caller_has_set(tmp_path, monkeypatch):
    names = [f"{library}_NUM_THREADS" for library in ("MKL", "OMP", "NUMBA", "OPENBLAS")]
    for name in names:
        monkeypatch.setenv(name, "8")
    target = str(tmp_path / "metrics.json")
    echo = f"import json, os; json.dump(dict(os.environ), open({target!r}, 'w'))"
    for threads, expected in ((3, "3"), (None, "8")):
        seen = benchmark.run_command([], tmp_path, threads, python=("-c", echo))
        assert [seen[name] for name in names] == [expected] * 4


def test_a_field_comparison_survives_a_failing_method_and_resumes(run, line, tmp_path, monkeypatch):
    broken = "suite.cases.field.methods.tv='invert tv_weight=1'"
    keys = ("suite=field", *line, "only=[least_squares,tv]", broken)
    baseline, smoothed, good, failed = run("benchmark", tmp_path, *keys, report=True)["methods"]
    assert baseline["method"] == "wells only" and good["r2"] > baseline["r2"]
    assert good["given"] == "4 wells, wavelet estimated" and "tv_weight" in failed["error"]
    with (tmp_path / "benchmark.csv").open() as file:
        assert float(list(csv.DictReader(file))[2]["r2"]) == good["r2"]
    assert "least_squares" in (tmp_path / "report.html").read_text("utf-8")
    monkeypatch.setattr(benchmark, "run_command", lambda keys, out, _: run(keys[0], out, *keys[1:]))
    again = run("benchmark", tmp_path, "suite=field", *line, "only=least_squares", "resume=true")
    assert again["methods"] == [baseline, smoothed, good]


def test_an_interrupted_benchmark_repeats_only_what_is_missing(run, tmp_path, monkeypatch):
    started = []

    def in_this_process(arguments, out, threads):
        started.append(arguments)
        if len(started) == 2:
            raise KeyboardInterrupt
        return run(arguments[0], out, *arguments[1:])

    monkeypatch.setattr(benchmark, "run_command", in_this_process)
    keys = ("suite=quick", "only=[least_squares,tv]")
    assert main(["benchmark", *keys, f"out={tmp_path}"]) == 130
    assert not (tmp_path / "benchmark.csv").exists()
    rows = run("benchmark", tmp_path, *keys, "resume=true")["methods"]
    assert [row["method"] for row in rows] == [
        "wells only",
        "smoothed wells",
        "least_squares",
        "tv",
    ]
    assert ["solver=tv" in arguments for arguments in started] == [False, True, True]


def test_a_seed_draws_the_rough_case_for_solvers_and_networks_alike():
    config = load_config("benchmark", ["suite=realistic", "seeds=[3,4]"])
    seeds = {}
    for run in benchmark._runs(config):
        chosen = [key for key in run.arguments if "seed=" in key]
        seeds.setdefault((run.case, run.method), []).append(chosen)
    assert seeds["marmousi2_rough", "tv"] == [["data.seed=3"], ["data.seed=4"]]
    assert seeds["marmousi2_rough", "default"][1] == ["data.seed=4", "seed=4"]
    assert seeds["f3", "tv"] == [[]]


def test_rows_are_medians_over_seeds_and_means_over_angles():
    def metrics(first, second):
        scores = {"elastic_impedance_1": {"r2": first}, "elastic_impedance_2": {"r2": second}}
        scores = {name: row | {"whole_log_rmse": row["r2"] / 2} for name, row in scores.items()}
        return {
            "scores": scores,
            "seconds": {"train": 3, "predict": 1, "total": 9},
            "peak_memory_mb": 1,
            "threads": 1,
            "given": {"wells": ["A"]},
            "sources": {"wavelet": "given", "background": "none"},
        }

    (row,) = method_rows(
        "case", "method", [metrics(0.1, 0.3), metrics(0.9, 0.9), metrics(0.2, 0.6)]
    )
    assert (row["r2"], row["r2_spread"], row["seconds"]) == pytest.approx((0.4, 0.7, 4))
    assert row["whole_log_rmse_spread"] == pytest.approx(0.35)
