from dataclasses import replace

import numpy as np
import pytest
import torch

from seisnet.benchmarks.field import boreas_tie, wavelet_recovery
from seisnet.core import InputError
from seisnet.datasets.synthetic import synthetic
from seisnet.io import write_segy, write_wavelet
from seisnet.physics import ForwardModel, ricker
from seisnet.physics.forward import stack_wavelets
from seisnet.wells import TieSettings, complete_curves, prepare, tie_blind
from seisnet.wells.ties.tie import _likeliest_phase
from seisnet.wells.ties.warping import Warp


@pytest.fixture(scope="module")
def case():
    return synthetic(traces=40, wells=3, blind_wells=1, snr_db=10, upsample=2)


def freed(survey, warp=None):
    wells = (replace(well, aligned=False) for well in survey.wells)
    return replace(survey, wells=tuple(warp.apply(well) if warp else well for well in wells))


def error_against_ricker(wavelet, scale=1.0):
    found, true = stack_wavelets([wavelet, ricker(28, wavelet.interval)], wavelet.interval)
    return np.linalg.norm(found / scale - true) / np.linalg.norm(true)


def test_rotated_wavelets_and_planted_shifts_come_back():
    for row in wavelet_recovery(seeds=1):
        assert row["lowest correlation"] >= 0.95
        assert row["largest scale error (%)"] < 10
        assert row["largest shift error (samples)"] < 1


@pytest.mark.parametrize(
    ("errors", "sharpness", "found", "chosen"),
    [
        ([-2, 0, 2], 0.5, 40, 0),  # the seismic hardly minds, so the tables decide
        ([-2, 0, 2], 5000, 40, 40),
        ([-2, 2], 0.5, 40, 40),  # too few to judge
        ([-2, 0, 2], 0.5, 180, 120),  # never as far as the other polarity
    ],
)
def test_the_tables_settle_a_phase_that_the_seismic_leaves_open(errors, sharpness, found, chosen):
    phases = np.arange(0, 360, 5)
    shifts = (np.array(errors)[:, None] + phases / 8) / 1e3  # a degree passes for 1/8 ms
    evidence = sharpness * np.cos(np.radians(phases - found))
    assert phases[_likeliest_phase(phases, evidence, shifts)] == chosen


def test_boreas_ties_from_its_files(public_data):
    public_data("poseidon")
    true, control = boreas_tie()
    assert true["correlation"] > 0.8 > control["correlation"]


def test_wells_that_match_are_not_moved(case):
    prepared = prepare(freed(case.survey), background="none")
    assert all(a.axis == b.axis for a, b in zip(prepared.wells, case.survey.wells, strict=True))
    assert error_against_ricker(prepared.wavelets[0]) < 0.15
    assert prepared.physics_trust == 1


def test_aligned_wells_are_never_moved(case):
    late = tuple(Warp.bulk(0.012).apply(well) for well in case.survey.wells)
    prepared = prepare(
        replace(case.survey, wells=late), wavelet=ricker(28, 0.002), background="none"
    )
    assert [tie.shift for tie in prepared.ties] == [0, 0, 0]
    assert prepared.physics_trust < 0.3
    assert any("ties poorly" in note for note in prepared.notes)


def test_a_stretch_is_undone_within_its_bound(case):
    planted = Warp(np.array([0.9, 1.3, 1.7]), np.array([-0.01, 0.012, -0.006]))
    survey = replace(freed(case.survey, planted), wavelets=(ricker(28, 0.002),))
    for tie in prepare(survey, background="none").ties:
        error = tie.shifts + np.interp(survey.axis.times, planted.times, planted.shifts)
        assert np.nanmean(np.abs(error)) < 0.002
        assert tie.correlation > 0.9 > tie.correlation_before
    bounded = prepare(survey, background="none", tie=TieSettings(max_shift=8, max_stretch=0.03))
    assert all(t.max_stretch <= 0.03 and np.nanmax(abs(t.shifts)) <= 0.008 for t in bounded.ties)


def test_the_tie_uses_the_forward_model(case):
    prepared = prepare(case.survey, background="none")
    logs = np.log(case.truth.volumes["impedance"][[prepared.wells[0].trace]])
    modelled = ForwardModel.for_survey(prepared)(torch.tensor(logs))[0].numpy()
    np.testing.assert_allclose(prepared.ties[0].synthetic[60:190], modelled[60:190], atol=1e-4)


@pytest.mark.parametrize("wavelet", ["auto", "statistical", "ricker:28"])
def test_scale_and_polarity_follow_the_seismic(case, wavelet):
    survey = freed(case.survey, Warp.bulk(0.009))
    plain = prepare(survey, wavelet=wavelet, background="none")
    loud = prepare(
        replace(survey, seismic=-1000 * survey.seismic), wavelet=wavelet, background="none"
    )
    np.testing.assert_allclose(
        loud.wavelets[0].samples / -1000, plain.wavelets[0].samples, atol=1e-4
    )
    assert error_against_ricker(plain.wavelets[0]) < 0.3
    assert [tie.shift for tie in loud.ties] == pytest.approx([-0.009] * 3, abs=0.0015)


def test_a_wavelet_file_is_used_as_it_is(case, tmp_path):
    write_wavelet(tmp_path / "w.txt", ricker(28, 0.004).scaled(4))
    prepared = prepare(case.survey, wavelet=tmp_path / "w.txt", background="none")
    assert error_against_ricker(prepared.wavelets[0], 4) < 1e-3
    assert any("times as strong" in note for note in prepared.notes)


@pytest.mark.parametrize("target", ["elastic", "elastic_impedance", "density"])
def test_each_angle_stack_gets_its_wavelet(target):
    survey = synthetic(traces=30, wells=3, blind_wells=0, angles=(5, 25)).survey
    gains = np.float32([1, 10])
    prepared = prepare(replace(survey, seismic=survey.seismic * gains[:, None], target_name=target))
    assert max(map(error_against_ricker, prepared.wavelets, gains)) < 0.15
    assert set(prepared.background) == set(prepared.target.curves)


def test_a_vintage_keeps_the_first_wavelet_with_its_own_gain(case):
    monitor = 3 * case.survey.seismic
    monitor[10:20, :, 100:130] *= -4
    survey = replace(case.survey, seismic=np.concatenate([case.survey.seismic, monitor], axis=1))
    first, later = prepare(survey, background="none").wavelets
    np.testing.assert_allclose(later.samples, 3 * first.samples, atol=1e-3)


def test_a_blind_well_gets_the_training_constants_and_shear_is_said_to_be_filled():
    survey = synthetic(traces=30, wells=2, blind_wells=0, angles=(0, 30)).survey
    bare = [replace(w, curves={k: w.curves[k] for k in ("vp", "density")}) for w in survey.wells]
    prepared = prepare(replace(survey, wells=tuple(bare), target_name="elastic_impedance"))
    assert any("mudrock" in note for note in prepared.notes)
    curves = complete_curves(bare[0], prepared).curves
    np.testing.assert_allclose(
        curves["elastic_impedance_1"], survey.wells[0].curves["impedance"], rtol=1e-6
    )
    np.testing.assert_array_equal(
        curves["elastic_impedance_2"], prepared.wells[0].curves["elastic_impedance_2"]
    )


def test_a_blind_well_is_tied_with_the_survey_wavelet(case):
    well = case.truth.wells[0]
    late = replace(Warp.bulk(0.01).apply(well), aligned=False)
    moved = tie_blind(late, prepare(case.survey, background="none"))
    assert moved.axis.start == pytest.approx(well.axis.start, abs=0.001)


def test_without_wells_the_result_is_relative(case, tmp_path):
    survey = replace(case.survey, wells=())
    prepared = prepare(survey, background=6000)
    assert prepared.relative
    assert (prepared.background["impedance"][:2] == 6000).all()
    assert 0.4 < prepared.wavelets[0].samples.max() < 2.5
    model = case.truth.volumes["impedance"][:, ::2]
    write_segy(tmp_path / "b.sgy", model * 1000, survey, survey.axis)
    given = prepare(survey, wavelet=ricker(28, 0.004), background=tmp_path / "b.sgy")
    assert not given.relative
    np.testing.assert_allclose(given.background["impedance"][:], model, rtol=1e-6)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"wavelet": "ricker:fast"}, "ricker:25"),
        ({"wavelet": "rikker"}, "no such file"),
        ({"wavelet": ["auto", "auto"]}, "2 wavelets for 1"),
        ({"background": -1}, "positive"),
    ],
)
def test_bad_keys(case, keys, cause):
    with pytest.raises(InputError, match=cause):
        prepare(case.survey, **keys)


def test_an_unknown_target_lists_the_curves(case):
    with pytest.raises(InputError, match="gr; they have density, impedance, vp, vs"):
        prepare(replace(case.survey, target_name="GR"))


def test_preparing_twice_changes_nothing(case):
    once = prepare(freed(case.survey, Warp.bulk(0.01)), background="none")
    twice = prepare(once, background="none")
    assert twice.wells == once.wells
    assert [tie.shift for tie in twice.ties] == [tie.shift for tie in once.ties]
    assert twice.ties[0].shift < -0.008
