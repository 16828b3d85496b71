"""A well that does not tie beside others that do, and wells that are mistimed beyond the bound."""

import re
from dataclasses import replace

import numpy as np
import pytest

import seisnet
from seisnet.core import InputError
from seisnet.evaluation import judge
from seisnet.wells import TieSettings, build_background, prepare
from seisnet.wells.ties.far_shifts import is_far_shift

RIGID = TieSettings(max_stretch=0)  # on traces so short, a stretch can tie mere noise


@pytest.fixture(scope="module")
def survey(small_case):
    survey = small_case(wells=4, samples=200, snr_db=15, wavelet_given=False).survey
    return changed(survey, range(4), free)


def changed(survey, indices, change):
    wells = (change(well) if k in indices else well for k, well in enumerate(survey.wells))
    return replace(survey, wells=tuple(wells))


def free(well):
    return replace(well, aligned=False)


def late(seconds):
    return lambda w: replace(w, axis=replace(w.axis, start=w.axis.start + seconds))


def with_logs(edit):
    return lambda well: replace(well, curves={n: edit(log) for n, log in well.curves.items()})


def noisy(well):
    noise = np.exp(np.random.default_rng(0).normal(0, 0.3, well.axis.count))
    return with_logs(lambda log: log * noise)(well)


def aside(survey):
    return [k for k, tie in enumerate(survey.ties) if tie.set_aside]


def far_shifts(survey):
    notes = filter(is_far_shift, survey.notes)
    return {note.well: int(re.search(r"by (\S+) ms", note)[1]) for note in notes}


@pytest.fixture(scope="module")
def with_and_without(survey):
    flawed = changed(survey, [1], late(0.08))
    return prepare(flawed), prepare(survey.without_well(survey.wells[1].name))


@pytest.mark.parametrize("flaw", [late(0.08), late(-0.12), noisy, with_logs(lambda x: x[::-1])])
def test_the_rest_is_prepared_as_if_the_well_were_not_there(survey, with_and_without, flaw):
    flawed, without = changed(survey, [1], flaw), with_and_without[1]
    prepared = prepare(flawed)
    assert aside(prepared) == [1] and prepared.wells[1].axis == flawed.wells[1].axis
    np.testing.assert_array_equal(prepared.wavelets[0].samples, without.wavelets[0].samples)
    for model in (prepared.background, build_background(prepared)):
        np.testing.assert_array_equal(model["impedance"][:], without.background["impedance"][:])
    assert [note.well for note in prepared.notes if "set aside" in note] == [survey.wells[1].name]
    assert prepared.is_prepared and not aside(without)


@pytest.mark.parametrize(
    "solver",
    ["tv", "least_squares", "bayesian", "coloured", "sparse_spike", "structural", "joint", "fuzzy"],
)
def test_no_solver_uses_it(with_and_without, solver):
    found, wanted = (seisnet.invert(each, solver).volumes for each in with_and_without)
    for name in wanted:
        np.testing.assert_array_equal(found[name][:], wanted[name][:])


def test_no_network_uses_it(with_and_without):
    found, wanted = (
        seisnet.predict(seisnet.train(each, max_steps=6), each).volumes for each in with_and_without
    )
    for name in wanted:
        np.testing.assert_array_equal(found[name][:], wanted[name][:])


def test_it_is_still_scored_when_left_out(with_and_without):
    rows = seisnet.leave_one_out(with_and_without[0], "least_squares")
    errors = {row["well"]: row["rmse"] for row in rows}
    assert max(errors, key=errors.get) == with_and_without[0].wells[1].name


def test_the_key_keeps_it_even_on_a_second_preparation(with_and_without):
    kept = prepare(with_and_without[0], tie=TieSettings(set_aside=False))
    assert not aside(kept) and not any("set aside" in note for note in kept.notes)
    built = kept.background["impedance"][:]
    np.testing.assert_array_equal(built, build_background(kept)["impedance"][:])
    assert np.abs(built / with_and_without[1].background["impedance"][:] - 1).max() > 0.03
    with pytest.raises(InputError, match="true or false"):
        TieSettings(set_aside="no")


def test_a_second_preparation_changes_nothing(with_and_without):
    again = prepare(first := with_and_without[0])
    assert aside(again) == [1] and again.background["impedance"] is first.background["impedance"]
    assert far_shifts(again).keys() == {first.wells[1].name}


def test_it_takes_two_good_wells_and_half_of_all(survey):
    assert aside(prepare(changed(survey, [1, 2], noisy), tie=RIGID)) == [1, 2]
    assert not aside(prepare(changed(survey, [0, 1, 2], noisy), tie=RIGID))
    pair = replace(survey, wells=survey.wells[:2])
    assert not aside(prepare(changed(pair, [1], noisy), tie=RIGID))


def test_a_well_that_may_not_move_is_kept(survey):
    flawed = changed(survey, [1], late(0.08))
    vouched_for = changed(flawed, [1], lambda well: replace(well, aligned=True))
    for prepared in (prepare(vouched_for), prepare(flawed, tie=TieSettings(max_shift=0))):
        assert not aside(prepared) and not far_shifts(prepared)
        assert any("ties poorly" in note for note in prepared.notes)


def test_the_only_well_at_a_depth_is_kept(survey):
    shallow = with_logs(lambda log: np.where(np.arange(len(log)) < len(log) // 2, log, np.nan))
    prepared = prepare(changed(changed(survey, [1], noisy), [0, 2, 3], shallow), tie=RIGID)
    assert not aside(prepared) and prepared.ties[1].correlation < 0.5


def test_a_short_log_is_too_little_evidence(survey):
    short = with_logs(lambda log: np.where(abs(np.arange(len(log)) - 120) < 22, log, np.nan))
    prepared = prepare(changed(changed(survey, [1], noisy), range(4), short), tie=RIGID)
    assert not aside(prepared) and prepared.ties[1].correlation < 0.65


def test_weak_ties_are_no_standard(small_case):
    survey = small_case(wells=3, samples=1200, snr_db=-6, wavelet_given=False).survey
    seismic, trace = survey.seismic.copy(), survey.wells[1].trace
    seismic[trace] = 2 * seismic[trace, :, ::-1]
    prepared = prepare(changed(replace(survey, seismic=seismic), [1], free), tie=RIGID)
    assert not aside(prepared) and prepared.ties[1].correlation < 0.2


def test_a_well_in_quiet_rock_is_kept(survey):
    seismic, trace = survey.seismic.copy(), survey.wells[1].trace
    seismic[trace] = np.random.default_rng(0).normal(0, 0.1 * seismic.std(), seismic[trace].shape)
    prepared = prepare(changed(replace(survey, seismic=seismic), [1], with_logs(lambda x: x**0.05)))
    assert not aside(prepared) and prepared.ties[1].correlation < 0.3


def test_the_advised_bound_ties_a_mistimed_well(with_and_without):
    first = with_and_without[0]
    assert far_shifts(first) == {first.wells[1].name: pytest.approx(-80, abs=4)}
    again = prepare(first, tie=TieSettings(max_shift=110))
    assert "tie.max_shift=110" in next(filter(is_far_shift, first.notes))
    assert again.ties[1].shift == pytest.approx(-0.08, abs=0.002)
    assert not aside(again) and not far_shifts(again)


@pytest.mark.parametrize("milliseconds", [-130, -60, 70])
def test_a_wrong_datum_is_named_and_graded_poor(survey, milliseconds):
    prepared = prepare(changed(survey, range(4), late(milliseconds / 1e3)), background="none")
    assert far_shifts(prepared) == {None: pytest.approx(-milliseconds, abs=6)}
    ties, advice, *_ = judge({}, prepared)["verdict"]
    assert ties["grade"] == "poor" and advice["text"].startswith("The wells would tie much better")


@pytest.mark.parametrize("which", [[1, 2], [0, 1, 3]])
def test_a_shift_that_only_some_wells_share_is_no_datum(survey, which):
    prepared = prepare(changed(survey, which, late(0.08)), background="none")
    wanted = {survey.wells[k].name: pytest.approx(-80, abs=6) for k in which}
    assert far_shifts(prepared) == wanted


def test_a_shift_within_the_bound_brings_no_warning(survey):
    prepared = prepare(changed(survey, range(4), late(0.03)), background="none")
    assert not far_shifts(prepared) and not aside(prepared)


def test_the_verdict_names_a_well_that_is_set_aside(with_and_without):
    ties = judge({}, with_and_without[0])["verdict"][0]
    assert ties["grade"] == "mixed"
    assert f"worse than the rest: {with_and_without[0].wells[1].name}" in ties["text"]


def odd_levels(notes):
    return {note.well: note for note in notes if "in the same layers" in note}


@pytest.mark.parametrize(("factor", "way"), [(1.25, "higher"), (0.7, "lower")])
def test_a_log_at_another_level_ties_and_is_named(survey, factor, way):
    flawed = changed(survey, [2], with_logs(lambda log: factor * log))
    prepared, name = prepare(flawed), survey.wells[2].name
    found = odd_levels(prepared.notes)
    assert not aside(prepared) and list(found) == [name]
    per_cent = int(re.search(rf"(\d+)% {way}", found[name])[1])
    assert per_cent == pytest.approx(100 * abs(factor - 1), abs=4)
    assert list(odd_levels(seisnet.train(flawed, max_steps=2).notes)) == [name]


def test_a_level_that_changes_steadily_across_the_survey_is_not_odd(survey):
    wells = (with_logs(lambda log, k=k: 1.15**k * log)(w) for k, w in enumerate(survey.wells))
    assert not odd_levels(prepare(replace(survey, wells=tuple(wells))).notes)
