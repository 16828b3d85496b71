"""A user's own network, loss, physics and Lightning tools."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import pytorch_lightning as pl
import torch
from pytorch_lightning.callbacks import EarlyStopping, ModelCheckpoint
from torch import nn

import seisnet
from seisnet.core import InputError
from seisnet.nets import Layout, Network, network
from seisnet.physics import ForwardModel
from seisnet.training import InversionData, InversionModule, Loss
from seisnet.training.train import train_model


class Filter(Network):
    def __init__(self, layout, kernel=9):
        super().__init__(layout)
        self.filter = nn.Conv1d(self.inputs, layout.outputs, kernel, padding="same")

    def forward(self, seismic, context):
        return self.filter(self.stacked(seismic, context))


class Rates(pl.Callback):
    def __init__(self):
        self.seen = []

    def on_before_optimizer_step(self, trainer, module, optimizer):
        self.seen.append(optimizer.param_groups[0]["lr"])


@pytest.fixture(scope="module")
def survey(small_case):
    return seisnet.prepare(small_case().survey, background="none")


def impedance(model, survey):
    return seisnet.predict(model, survey).volumes["impedance"]


def test_a_network_object_is_stored_with_its_options_and_named_when_missing(survey, tmp_path):
    model = train_model(survey, Filter(Layout(context=2), 5), settings={"max_steps": 3})
    seisnet.save_checkpoint(tmp_path / "own.ckpt", model)
    loaded = seisnet.load_checkpoint(tmp_path / "own.ckpt")
    assert (loaded.name, loaded.options) == ("Filter", {"kernel": 5})
    np.testing.assert_array_equal(impedance(loaded, survey), impedance(model, survey))
    del network._REGISTRY["Filter"]
    with pytest.raises(InputError, match=r"'Filter'.*plugins="):
        seisnet.load_checkpoint(tmp_path / "own.ckpt")


def test_a_network_that_does_not_fit_is_named(survey):
    with pytest.raises(InputError, match=r"needs Layout\(channels=1, context=2"):
        train_model(survey, Filter(Layout()))
    with pytest.raises(InputError, match="cannot store the option kernel"):
        train_model(survey, Filter, options={"kernel": nn.ReLU()})
    with pytest.raises(InputError, match="output of shape"):
        train_model(replace(survey, upsample=2), Filter)


def test_a_loss_is_weighed_into_the_total_and_steers_the_result(survey):
    class Raised(Loss):
        def forward(self, step):
            return (step.estimate - 1).square().mean()

    data = InversionData(survey, Filter)
    batch = next(iter(data.train_dataloader()))
    ours, more = (InversionModule(data, extra).losses(batch) for extra in ([], [Raised(3.0)]))
    torch.testing.assert_close(more["total"], ours["total"] + 3 * more["Raised"])
    fast = {"max_steps": 30, "learning_rate": 0.05}
    plain, raised = (
        impedance(train_model(survey, Filter, settings=fast, losses=extra), survey)
        for extra in ([], [Raised(100.0)])
    )
    assert raised.mean() > 1.02 * plain.mean()


def test_our_physics_passed_as_a_users_gives_our_result(survey):
    class Same(ForwardModel):
        pass

    ours, by_class, by_object = (
        impedance(train_model(survey, Filter, forward, {"max_steps": 5}), survey)
        for forward in ("convolution", Same, ForwardModel.for_survey(survey))
    )
    np.testing.assert_allclose(by_class, ours, rtol=1e-4)
    np.testing.assert_allclose(by_object, ours, rtol=1e-4)


@pytest.mark.parametrize("parts", [1, 3])
def test_the_schedule_counts_optimiser_steps(survey, parts):
    rates, settings = Rates(), {"max_steps": 40, "learning_rate": 0.01}
    options = {"accumulate_grad_batches": parts}
    model = train_model(survey, Filter, "none", settings, callbacks=[rates], lightning=options)
    expected = [0.01 * min((k + 1) / 2, 1, 1.5 * (1 - k / 40)) for k in range(40)]
    assert rates.seen == pytest.approx(expected)
    assert model.diagnostics["steps"] == len(model.history["property loss"]) == 40


def test_early_stopping_checkpoints_and_the_logger_see_the_validation_loss(survey, tmp_path):
    stop, keep = EarlyStopping("val_loss", min_delta=1e9, patience=1), ModelCheckpoint()
    model = train_model(survey, Filter, callbacks=[stop, keep], logger="csv", log_folder=tmp_path)
    assert model.diagnostics["steps"] == 50
    assert any("gave val_loss" in note for note in model.notes)
    with (tmp_path / "metrics.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert sum(bool(row["val_loss"]) for row in rows) == 2 and rows[0]["train/property"]
    (saved,) = (tmp_path / "checkpoints").iterdir()
    again = seisnet.load_checkpoint(saved)
    np.testing.assert_array_equal(impedance(again, survey), impedance(model, survey))
    with pytest.raises(InputError, match="a well to hold out"):
        train_model(replace(survey, wells=survey.wells[:1]), Filter, callbacks=[stop])


@pytest.mark.parametrize("limit", [{"max_steps": 30}, {}])
def test_a_users_own_trainer_gives_the_model_that_train_gives(survey, limit):
    data = InversionData(survey, Filter, settings={} if limit else {"max_steps": 30})
    module = InversionModule(data)
    quiet = {"logger": False, "enable_checkpointing": False, "enable_progress_bar": False}
    pl.Trainer(gradient_clip_val=1.0, **quiet, **limit).fit(module, data)
    ours = train_model(survey, Filter, settings={"max_steps": 30})
    np.testing.assert_array_equal(
        impedance(module.trained_model(), survey), impedance(ours, survey)
    )


@pytest.mark.parametrize(
    "option", [{"max_epochs": 3}, {"devices": 2}, {"no_such": 1}, {"gradient_clip_val": "x"}]
)
def test_an_option_that_cannot_be_honoured_is_refused_by_name(survey, option):
    with pytest.raises(InputError, match=f"lightning.{next(iter(option))}"):
        train_model(survey, Filter, lightning=option)


def test_a_setting_without_effect_is_reported(survey):
    def warned(**settings):
        notes = InversionData(survey, Filter, settings=settings)._setup.notes
        return [note for note in notes if note.level == "warning"]

    assert not warned(seismic_weight=0.5)
    assert "trainer.seismic_weight=0.5 has no effect" in warned(seismic_weight=0.5, unlabelled=0)[0]
    assert "synthesis_weight" in warned(synthesis_weight=2.0)[0]


def test_a_stray_checkpoint_is_not_loaded_under_slurm(survey, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, value in {"SLURM_NTASKS": "1", "SLURM_JOB_NAME": "inversion"}.items():
        monkeypatch.setenv(name, value)
    (tmp_path / "hpc_ckpt_1.ckpt").write_text("another job's")
    assert train_model(survey, Filter, settings={"max_steps": 2}).diagnostics["steps"] == 2
