from dataclasses import replace

import numpy as np
import pytest
import torch

import seisnet
from seisnet.core import InputError, Wavelet
from seisnet.nets.layers import TraceFilter
from seisnet.training import InversionData, InversionModule
from seisnet.training.calibration.held_out import NO_WELLS, Trial
from seisnet.training.losses import PropertyLoss
from seisnet.training.pretraining import start
from seisnet.training.pretraining.examples import Examples
from seisnet.training.pretraining.pretrain import draw_examples, pretrain, save_weights
from seisnet.training.pretraining.surveys import draw_survey


def untrained_errors(case, **settings):
    """(curves,) the first network's error, over that of the wells' trend."""
    setup = InversionData(case, settings=settings)._setup
    truth = np.log([case.truth.volumes[curve] for curve in setup.scaling.curves]).swapaxes(0, 1)
    truth = setup.scaling.encode(truth, case.survey.output_axis)
    estimate = Trial(setup, setup.network, NO_WELLS).at(np.arange(len(truth))).values
    return np.sqrt(np.mean((estimate - truth) ** 2, (0, 2)) / np.mean(truth**2, (0, 2)))


@pytest.mark.parametrize("samples", [1, 9, 300])
def test_a_trace_filter_convolves_each_channel_with_its_taps(samples):
    random, layer = np.random.default_rng(0), TraceFilter(2)
    seismic = random.standard_normal((3, 2, 4, samples), np.float32)
    np.testing.assert_allclose(layer(torch.from_numpy(seismic)), seismic, atol=1e-5)
    layer.taps.copy_(torch.from_numpy(taps := random.standard_normal((2, 257))))
    expected = np.convolve(seismic[2, 1, 3], taps[1])[128 : 128 + samples]
    np.testing.assert_allclose(layer(torch.from_numpy(seismic))[2, 1, 3], expected, atol=1e-4)


def test_the_linear_input_is_the_same_whatever_the_scale_and_polarity(small_case):
    survey = seisnet.prepare(small_case().survey)
    wavelets = tuple(Wavelet(-50 * w.samples, w.interval) for w in survey.wavelets)
    inputs = []
    for each in (survey, replace(survey, seismic=-50 * survey.seismic, wavelets=wavelets)):
        setup = InversionData(each)._setup
        inputs.append(setup.network.inverse(setup.wells.patches))
    np.testing.assert_allclose(*inputs, atol=1e-3 * float(inputs[0].std()))


@pytest.mark.parametrize(
    ("options", "target", "settings"),
    [
        ({}, "impedance", {}),
        ({}, "impedance", {"background_input": False}),
        ({}, "impedance", {"trend": False}),
        ({"inlines": 10, "traces": 12}, "impedance", {}),
        ({"angles": (5, 15, 30), "upsample": 2}, "elastic", {}),
    ],
)
def test_the_pretrained_network_inverts_before_any_training(small_case, options, target, settings):
    case = small_case(**options)
    case = replace(case, survey=replace(case.survey, target_name=target))
    errors = untrained_errors(case, **settings)
    most = 0.75 if settings.get("background_input", True) else 0.8
    assert errors[:2].max() < most  # density, the third, hardly shows in the seismic
    assert untrained_errors(case, **settings, pretrained=False).min() > 0.9


@pytest.mark.parametrize(
    ("arguments", "pretrained"),
    [
        ({}, True),
        ({"options": {"widths": [32, 48, 64]}}, True),
        ({"options": {"widths": [8, 8]}}, False),
        ({"options": {"linear_input": False}}, False),
        ({"forward": "none"}, False),
    ],
)
def test_a_start_from_nothing_is_recorded_and_takes_larger_steps(small_case, arguments, pretrained):
    settings = InversionData(small_case(), **arguments)._setup.settings
    assert settings.pretrained is pretrained
    assert (settings.learning_rate < 0.006) is pretrained


def test_short_logs_take_smaller_steps_unless_the_user_sets_them(small_case):
    short, long = (InversionData(small_case(samples=n))._setup.settings for n in (60, 240))
    assert short.learning_rate < 0.5 * long.learning_rate
    chosen = InversionData(small_case(), settings={"learning_rate": 0.006})._setup.settings
    assert (chosen.learning_rate, chosen.pretrained_share) == (0.006, 0)


def test_short_logs_keep_more_of_the_pretrained_weights(small_case):
    short, long = (InversionData(small_case(samples=n))._setup.settings for n in (60, 240))
    assert 0 < long.pretrained_share < short.pretrained_share < 1


@pytest.mark.parametrize("options", [{"angles": (5, 15, 30)}, {"upsample": 2}])
def test_what_the_pretrained_weights_cannot_do_is_not_taken_back(small_case, options):
    settings = InversionData(small_case(**options))._setup.settings
    assert settings.pretrained and settings.pretrained_share == 0


def test_the_stored_weights_lie_between_the_trained_and_the_pretrained(small_case):
    settings = {"max_steps": 5, "holdout_folds": 0, "unlabelled": 0}
    trained, between = (
        seisnet.train(small_case(), pretrained_share=share, **settings).weights["stem.weight"]
        for share in (0, 0.25)
    )
    first = InversionData(small_case())._setup.network.stem.weight.detach().numpy()
    assert np.abs(trained - first).max() > 1e-4
    np.testing.assert_allclose(between, 0.75 * trained + 0.25 * first, atol=1e-6)


@pytest.mark.parametrize(("settings", "share"), [({}, 0), ({"pretrained_share": 0.25}, 0.25)])
def test_a_users_loss_keeps_its_effect_unless_they_set_the_share(small_case, settings, share):
    data = InversionData(small_case(), settings={"holdout_folds": 0, "level": False} | settings)
    module = InversionModule(data, [PropertyLoss(2.0)])
    module.network.stem.weight.data += 1
    model, first = module.trained_model(), data._setup.network.stem.weight.detach().numpy()
    np.testing.assert_allclose(model.weights["stem.weight"] - first, 1 - share, atol=1e-6)
    assert model.diagnostics["trainer"]["pretrained_share"] == share


def test_a_share_above_the_whole_is_refused(small_case):
    with pytest.raises(InputError, match=r"pretrained_share=1\.5: give 0 to 1"):
        InversionData(small_case(), settings={"pretrained_share": 1.5})


@pytest.mark.parametrize(("key", "value"), [("pretrained", True), ("pretrained_share", 0.5)])
def test_another_network_is_told_that_it_has_no_weights(small_case, key, value):
    notes = InversionData(small_case(), "gru", settings={key: value})._setup.notes
    assert any(f"trainer.{key}={value} has no effect".lower() in note for note in notes)


@pytest.fixture(scope="module")
def examples():
    return draw_examples(8)


def test_generated_wells_hold_the_rock_at_their_traces():
    for seed in range(6):
        survey, truth = draw_survey(np.random.default_rng(seed))
        logs = np.log([well.log("impedance", survey.axis) for well in survey.wells])
        rock, known = truth[[well.trace for well in survey.wells]], np.isfinite(logs)
        assert np.corrcoef(logs[known], rock[known])[0, 1] > 0.6
        assert abs(np.mean(logs[known] - rock[known])) < 0.04


def test_the_generated_seismic_shows_what_the_carried_logs_miss(examples):
    inverted, context, logs = (part.float().numpy() for part in examples)
    assert np.isfinite(inverted).all()
    missed = np.gradient(logs[:, 0] - context[:, 2], axis=-1)
    assert np.corrcoef(missed.ravel(), np.gradient(inverted[:, 0, 0], axis=-1).ravel())[0, 1] > 0.2


def test_a_varied_example_keeps_its_parts_in_step():
    """Sign and trend change for all of them or for none."""
    ones, offsets = torch.ones(1, 1, 4), torch.tensor([1.0, 2, 3])[None, None, :, None]
    one = Examples(offsets * ones, torch.cat([ones, 10 * ones, 5 * ones], 1), 4 * ones)
    inverted, context, logs = one.batch(2000, torch.tensor([0, 2, 1]), torch.manual_seed(0))
    assert {*map(tuple, inverted[:, 0, :, 0].abs().tolist())} == {(1, 2, 3), (1, 3, 2)}
    signed = inverted[:, 0, :1, 0] * torch.cat([context[:, 1:, 0], logs[..., 0]], 1)
    assert {*map(tuple, signed.tolist())} == {(10, 5, 4), (10, 0, 4), (0, 15, 14), (0, 0, 14)}


def test_a_warped_example_keeps_its_parts_in_step_and_within_the_trace():
    """Every part is a multiple of one ramp, which shows where each sample was read."""
    ramp, flat = torch.linspace(-1, 1, 200).expand(500, 1, -1), torch.ones(500, 1, 200)
    whole = Examples(torch.stack([ramp, flat], 2), torch.cat([ramp, 2 * ramp, 3 * ramp], 1), ramp)
    inverted, context, logs = whole.warped(torch.manual_seed(0))
    torch.testing.assert_close(context[:, 0], torch.linspace(-1, 1, 150).expand(500, -1))
    torch.testing.assert_close(context[:, 1:], torch.cat([2 * logs, 3 * logs], 1))
    torch.testing.assert_close(inverted[:, :, 0], logs)
    read = logs[:, 0] / inverted[:, 0, 1]
    spans = read[:, -1] - read[:, 0]
    torch.testing.assert_close(read.diff(), spans[:, None].expand(-1, 149) / 149, atol=2e-3, rtol=0)
    assert float((spans < 0).float().mean()) == pytest.approx(0.5, abs=0.07)
    extremes = [float(each) for each in spans.abs().aminmax()]
    assert extremes == pytest.approx(1.5 * np.exp([-0.2, 0.2]), abs=0.01)


def test_the_weights_can_be_made_anew(small_case, examples, tmp_path, monkeypatch):
    monkeypatch.setattr(start, "WEIGHTS", tmp_path / "weights.npz")
    save_weights(start.WEIGHTS, pretrain(examples, steps=30))
    assert untrained_errors(small_case()) < 0.85
