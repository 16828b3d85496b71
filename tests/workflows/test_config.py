from dataclasses import fields

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from seisnet.datasets import CASES, case_options
from seisnet.interpretation import LabelSettings
from seisnet.interpretation.horizons import HorizonSettings
from seisnet.io import Headers
from seisnet.nets import networks
from seisnet.nets.network import complete_options
from seisnet.runtime.session import memory_bytes
from seisnet.solvers import SOLVERS
from seisnet.training import TrainSettings
from seisnet.wells import LogSettings, TieSettings
from seisnet.workflows.config import group_options, load_config, settings


@pytest.mark.parametrize(
    ("command", "group", "kind", "apart"),
    [
        ("train", "headers", Headers, set()),
        ("train", "logs", LogSettings, set()),
        ("train", "tie", TieSettings, set()),
        ("invert", "extraction", HorizonSettings, set()),
        ("label", "label", LabelSettings, {"seed"}),
    ],
)
def test_keys_and_defaults_are_the_python_ones(command, group, kind, apart):
    keys = load_config(command, [])[group]
    assert set(keys) ^ {field.name for field in fields(kind)} == apart
    assert settings(kind, {k: v for k, v in keys.items() if k not in apart}, group) == kind()


def test_every_model_solver_and_case_composes():
    assert group_options("model") == sorted(networks())
    for name in networks():
        defaults = complete_options(name, {})
        expected = {k: list(v) if isinstance(v, tuple) else v for k, v in defaults.items()}
        config = load_config("train", [f"model={name}"])
        assert config["model"] == {"name": name, **expected}
        del config["trainer"]["devices"]
        assert set(config["trainer"]) == {field.name for field in fields(TrainSettings)}
        assert TrainSettings.for_model(name, **config["trainer"]) == TrainSettings.for_model(name)
    assert group_options("solver") == sorted(SOLVERS)
    for name, solver in SOLVERS.items():
        assert settings(solver, load_config("invert", [f"solver={name}"])["solver"], "") == solver()
    cases = [load_config("tie", [f"data={name}"])["data"] for name in group_options("data")]
    assert [case["name"] for case in cases] == group_options("data") == sorted(CASES)
    assert all(set(case) <= {"name", *case_options(case["name"])} for case in cases)


@pytest.mark.parametrize("name", group_options("experiment"))
def test_every_experiment_composes(name):
    config = load_config("train", [f"experiment={name}"])
    del config["trainer"]["devices"]
    model = config["model"].pop("name")
    complete_options(model, config["model"])
    assert TrainSettings.for_model(model, **config["trainer"]) != TrainSettings.for_model(model)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("dissertation_elastic_learned", ("marmousi2_elastic", "gru_cnn", "learned")),
        ("dissertation_density", ("f3", "gru", "none")),
        ("spatiotemporal_lstm", ("marmousi2", "lstm", "none")),
    ],
)
def test_an_experiment_overrides_the_one_that_it_builds_on(name, expected):
    config = load_config("train", [f"experiment={name}"])
    assert tuple(config[group]["name"] for group in ("data", "model", "forward")) == expected


@hypothesis_settings(max_examples=30, deadline=None)
@given(st.text(" aé=,[](){}$\\'\":*?#", min_size=1, max_size=12))
def test_any_path_arrives_as_it_was_typed(name):
    assert load_config("predict", [f"checkpoint=x{name}"])["checkpoint"] == f"x{name}"


def test_hydras_own_settings_change_no_key():
    keys = ["experiment=dissertation_elastic_learned", "seed=7", "trainer.max_steps=${seed}"]
    bare, full = load_config("train", keys), load_config("train", [*keys, "hydra.verbose=true"])
    assert bare == full and bare["trainer"]["max_steps"] == 7
    assert full.chosen - bare.chosen == {"hydra.verbose"}


def test_lists_of_paths():
    config = load_config("invert", ["seismic=[near (1).sgy, 'far,2.sgy']", "wavelet=ricker:25"])
    assert (config["seismic"], config["wavelet"]) == (["near (1).sgy", "far,2.sgy"], "ricker:25")


@pytest.mark.parametrize(
    ("text", "size"), [("500MB", 500 << 20), ("1.5 GiB", 3 << 29), (2, 2 << 30)]
)
def test_memory_sizes(text, size):
    assert memory_bytes(text) == size
