import signal
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import torch

import seisnet
from seisnet.core import DivergenceError, InputError
from seisnet.nets import networks
from seisnet.training import InversionData
from seisnet.training.calibration.held_out import NO_WELLS, Trial
from seisnet.training.calibration.seismic_fit import needed_share
from seisnet.training.calibration.teacher import labels_from
from seisnet.wells import TieSettings

BRIEF = {"max_steps": 5, "pseudo_wells": 4}


def inverted(survey, *names, **settings):
    return seisnet.predict(seisnet.train(survey, *names, **(BRIEF | settings)), survey)


def with_seismic(survey, change):
    return replace(survey, seismic=change(survey.seismic.copy()))


@pytest.fixture(scope="module")
def case(small_case):
    return small_case(traces=100)


@pytest.fixture(scope="module")
def brief_model(case):
    return seisnet.train(case, **BRIEF)


@pytest.mark.parametrize(
    ("model", "forward"),
    [("default", "convolution"), ("gru_cnn", "convolution"), ("gru_cnn", "learned")],
)
def test_training_beats_the_wells_alone(case, model, forward):
    # Without the folds, the background cannot stand in for a network that learned nothing.
    result = inverted(case, model, forward, max_steps=150, pseudo_wells=12, holdout_folds=0)
    found = seisnet.score(result, case)
    unexplained = [1 - found[key]["impedance"]["r2"] for key in ("scores", "wells_only")]
    assert unexplained[0] < 0.6 * unexplained[1]


@pytest.mark.parametrize("model", sorted(networks()))
@pytest.mark.parametrize("forward", ["convolution", "none"])
def test_every_network_trains_and_survives_its_checkpoint(case, model, forward, tmp_path):
    trained = seisnet.train(case, model, forward, **BRIEF)
    seisnet.save_checkpoint(tmp_path / "model.ckpt", trained)
    before = seisnet.predict(trained, case).volumes["impedance"]
    after = seisnet.predict(seisnet.load_checkpoint(tmp_path / "model.ckpt"), case)
    np.testing.assert_array_equal(after.volumes["impedance"], before)
    assert before.min() > 1000 and before.max() < 20000


@pytest.mark.parametrize(
    ("target", "forward", "volumes"),
    [
        ("elastic", "zoeppritz", {"vp", "vs", "density"}),
        ("elastic", "aki_richards", {"vp", "vs", "density"}),
        ("elastic_impedance", "convolution", {"elastic_impedance_1", "elastic_impedance_2"}),
        ("elastic_impedance", "learned", {"elastic_impedance_1", "elastic_impedance_2"}),
        ("impedance", "auto", {"impedance"}),
        ("density", "auto", {"density"}),
    ],
)
def test_angle_stacks(small_case, target, forward, volumes):
    case = small_case(angles=(5, 30), upsample=2)
    result = inverted(replace(case.survey, target_name=target), "gru_cnn", forward)
    assert set(result.volumes) == volumes
    for name in volumes:
        assert result.volumes[name].mean() == pytest.approx(case.truth.volumes[name].mean(), 0.1)


def test_any_log_can_be_the_target_even_a_negative_one(case):
    wells = [replace(w, curves={"sp": w.curves["density"] - 5}) for w in case.survey.wells]
    result = inverted(replace(case.survey, wells=tuple(wells), target_name="SP"))
    assert result.diagnostics["forward"] == "none"
    assert result.volumes["sp"].mean() == pytest.approx(
        case.truth.volumes["density"].mean() - 5, 0.02
    )


def test_a_forward_model_that_does_not_fit_is_named(case):
    with pytest.raises(InputError, match="angle stacks"):
        seisnet.train(case, forward="zoeppritz")


def test_the_seed_decides_the_result(case, brief_model):
    state = torch.get_rng_state()
    first = seisnet.predict(brief_model, case).volumes["impedance"]
    again, other = (inverted(case, seed=seed).volumes["impedance"] for seed in (0, 1))
    np.testing.assert_array_equal(first, again)
    assert not np.array_equal(first, other)
    assert torch.equal(state, torch.get_rng_state())


def test_scaling_the_seismic_changes_nothing(case, brief_model):
    louder = with_seismic(case.survey, lambda seismic: 1000 * seismic)
    ours, theirs = seisnet.predict(brief_model, case).volumes, inverted(louder).volumes
    np.testing.assert_allclose(ours["impedance"], theirs["impedance"], rtol=1e-3)


def test_dead_traces_stay_out_of_the_statistics_and_are_less_certain(case):
    dead = np.setdiff1d(np.arange(30, 60), [well.trace for well in case.survey.wells])
    survey = with_seismic(case.survey, lambda s: s * ~np.isin(np.arange(100), dead)[:, None, None])
    model = seisnet.train(survey, max_steps=40, pseudo_wells=4)
    live = np.delete(case.survey.seismic, dead, axis=0)
    assert model.scaling.rms[0] == pytest.approx(np.sqrt(np.mean(live**2)), 1e-5)
    volumes = seisnet.predict(model, survey).volumes
    assert volumes["impedance"][dead].min() > 1000
    assert volumes["impedance_std"][dead].mean() > 1.1 * volumes["impedance_std"][:30].mean()


def test_weak_ties_scale_the_seismic_band_down_and_do_not_replace_it(case):
    rolled = with_seismic(case.survey, lambda seismic: np.roll(seismic[::-1], 37, axis=-1))
    survey = seisnet.prepare(rolled, tie=TieSettings(max_shift=0))
    result = inverted(survey, max_steps=40)
    assert any("contrasts scaled down" in note for note in result.notes)
    assert seisnet.evaluation.seismic_match(result, survey)[0] > 0.8


def test_the_last_step_fits_the_seismic_and_leaves_the_low_frequencies(case, brief_model):
    model = brief_model
    results = [seisnet.predict(each, case) for each in (model, replace(model, data_fit=None))]
    fitted, plain = (
        seisnet.score(result, replace(case, survey=replace(case.survey, wavelets=model.wavelets)))
        for result in results
    )
    assert fitted["data_misfit"] < 0.75 * plain["data_misfit"]
    change = np.log(results[0].volumes["impedance"] / results[1].volumes["impedance"])
    assert np.abs(change.mean(axis=1)).max() < 0.1 * change.std()


def test_stacks_take_the_whole_last_step(small_case, monkeypatch):
    monkeypatch.setattr("seisnet.training.calibration.calibrate.needed_share", lambda *_: 0.5)
    shares = [
        seisnet.train(small_case(**options), **BRIEF).diagnostics["last_step_share"]
        for options in ({}, {"angles": (5, 30)})
    ]
    assert shares == [0.5, 1]


@pytest.mark.parametrize(("tie", "expected"), [(0.999, 1.0), (0.8, 0.7), (0.1, 0.5)])
def test_the_last_step_stops_short_of_the_noise(tie, expected):
    """The estimate is the trace plus as much error, so a share s leaves 1 - s of that error.

    A tie of 0.8 allows 0.108 of the variance, which is an error of 0.348.
    """
    seismic = np.tile(np.array([1.0, 1, -1, -1]), (3, 1, 1))
    fitter = SimpleNamespace(step=lambda values, d: d - values, synthetic=lambda values: values)
    values, ties = seismic + np.roll(seismic, 1, -1), [SimpleNamespace(correlation=tie)]
    assert needed_share(fitter, values, seismic, ties) == pytest.approx(expected)


@pytest.mark.parametrize(("pretrained", "share"), [(False, 0.8), (True, 0.98)])
def test_the_teacher_is_nearer_to_the_truth_than_its_student(case, pretrained, share):
    data = InversionData(case, settings={"pretrained": pretrained})
    setup = data._setup
    trial, traces = Trial(setup, setup.network, NO_WELLS), setup.taught_nodes.traces
    truth = np.log(case.truth.volumes["impedance"][traces, None])
    truth = setup.scaling.encode(truth, case.survey.axis)
    student, teacher = (np.std(v - truth) for v in (trial.at(traces).values, labels_from(trial)))
    assert teacher < share * student


def test_the_unlabelled_traces_reach_the_default_network(case, brief_model):
    taught, alone = brief_model, seisnet.train(case, **BRIEF, unlabelled=0)
    assert "teacher loss" in taught.history and "teacher loss" not in alone.history
    assert not np.allclose(taught.weights["stem.weight"], alone.weights["stem.weight"])


def test_one_well_is_calibrated_on_stretches_of_its_log(case):
    survey = replace(case.survey, wells=case.survey.wells[1:2])
    result = inverted(survey, max_steps=40)
    assert any("held-out stretches" in note for note in result.notes)
    found = seisnet.score(result, replace(case, survey=survey))
    assert 0.75 < found["scores"]["impedance"]["coverage"] < 0.99


def test_long_traces_and_cubes(small_case):
    case = small_case(inlines=12, traces=12, samples=700)
    result = inverted(case)
    assert seisnet.score(result, case)["scores"]["impedance"]["r2"] > 0.7


def test_training_stops_at_a_correlation(case):
    model = seisnet.train(case, "gru", "none", max_steps=500, stop_at_correlation=0.9, trend=False)
    assert 10 <= model.diagnostics["steps"] < 500
    estimate = seisnet.predict(model, case).volumes["impedance"]
    logs = [(estimate[w.trace], w.log("impedance", case.survey.axis)) for w in case.survey.wells]
    assert np.mean([seisnet.evaluation.pcc(*pair) for pair in logs]) > 0.88


def test_a_diverging_run_stops_and_says_why(case):
    with pytest.raises(DivergenceError, match="learning_rate"):
        seisnet.train(case, max_steps=50, learning_rate=1e4)


@pytest.mark.parametrize("model", ["default", "gru_cnn"])
def test_mixed_precision_stays_near_full_precision(case, model):
    full, mixed = (
        inverted(case, model, precision=precision, holdout_folds=0).volumes["impedance"]
        for precision in ("32-true", "bf16-mixed")
    )
    assert 0 < np.abs(mixed / full - 1).mean() < 0.02


@pytest.mark.cuda
@pytest.mark.parametrize("model", sorted(networks()))
def test_cuda_agrees_with_the_cpu(case, model):
    trained = seisnet.train(case, model, device="cuda", **BRIEF)
    on_gpu, on_cpu = (seisnet.predict(trained, case, device=d).volumes for d in ("cuda", "cpu"))
    np.testing.assert_allclose(on_gpu["impedance"], on_cpu["impedance"], rtol=1e-2)


def test_an_interruption_reaches_the_caller_and_can_be_repeated(case):
    def interrupt(*_):
        raise KeyboardInterrupt

    handler = signal.getsignal(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        seisnet.train(case, progress=interrupt)
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_background_from_the_user_is_weighed_at_the_wells(case):
    survey = replace(case.survey, background={"impedance": case.truth.volumes["impedance"]})
    with_it, without = (
        seisnet.score(inverted(s, max_steps=10), case) for s in (survey, case.survey)
    )
    assert with_it["scores"]["impedance"]["rmse"] < 0.2 * without["scores"]["impedance"]["rmse"]


@pytest.mark.parametrize("complete", [0, 2])
def test_a_fold_may_hold_out_the_only_well_with_every_curve(case, complete):
    wells = [
        well if k == complete else replace(well, curves={"porosity": well.curves["density"]})
        for k, well in enumerate(case.survey.wells)
    ]
    curves = wells[complete].curves
    wells[complete] = replace(wells[complete], curves={**curves, "porosity": curves["density"]})
    survey = replace(case.survey, wells=tuple(wells), target_name="porosity")
    porosity = inverted(survey, max_steps=10).volumes["porosity"]
    assert porosity.mean() == pytest.approx(np.nanmean(curves["density"]), rel=0.05)


def test_intervals_widen_where_the_layers_are_lost(case, brief_model):
    lost = np.zeros_like(brief_model.anchor.widening)
    lost[40:60, :, 30:50] = 3
    plain, widened = (
        seisnet.predict(replace(brief_model, anchor=replace(brief_model.anchor, widening=w)), case)
        for w in (None, lost)
    )
    ratio = widened.volumes["impedance_std"] / plain.volumes["impedance_std"]
    np.testing.assert_allclose(ratio, np.sqrt(1 + lost[:, 0]), rtol=1e-3)
