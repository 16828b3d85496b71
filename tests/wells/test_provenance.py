from dataclasses import replace

import numpy as np
import pytest

from seisnet.core import InputError
from seisnet.datasets.synthetic import synthetic
from seisnet.io import write_wavelet
from seisnet.physics import ricker
from seisnet.wells import TieSettings, build_background, prepare
from seisnet.wells.ties.warping import Warp


def as_read(**options):
    survey = synthetic(traces=24, wells=3, blind_wells=0, snr_db=10, **options).survey
    late = (Warp.bulk(0.009).apply(replace(well, aligned=False)) for well in survey.wells)
    return replace(survey, wells=tuple(late))


@pytest.fixture(scope="module")
def raw():
    return as_read()


@pytest.fixture(scope="module")
def prepared(raw):
    return prepare(raw)


@pytest.fixture(scope="module")
def honest(raw):
    return prepare(replace(raw, wells=raw.wells[1:]))


def assert_same(found, wanted):
    np.testing.assert_array_equal(found.wavelets[0].samples, wanted.wavelets[0].samples)
    for curve in wanted.target.curves:
        np.testing.assert_array_equal(found.background[curve][:], wanted.background[curve][:])
        for a, b in zip(found.wells, wanted.wells, strict=True):
            assert a.axis == b.axis
            np.testing.assert_array_equal(a.curves[curve], b.curves[curve])
    assert found.physics_trust == wanted.physics_trust
    assert found.derived_from == wanted.derived_from
    assert {note for note in found.notes if "is dropped" not in note} == set(wanted.notes)


ROUTES = {
    "without_well": lambda raw, done: done.without_well(raw.wells[0].name),
    "prepared twice": lambda raw, done: prepare(done).without_well(raw.wells[0].name),
    "fewer wells": lambda raw, done: replace(done, wells=done.wells[1:]),
    "tied wells": lambda raw, done: replace(raw, wells=done.wells[1:]),
    "wavelet": lambda raw, done: replace(
        raw, wells=raw.wells[1:], wavelets=(done.wavelets[0].scaled(2),)
    ),
    "built background": lambda raw, done: replace(
        raw, wells=raw.wells[1:], background=build_background(raw)
    ),
    "background in memory": lambda raw, done: replace(
        done, wells=done.wells[1:], background={"impedance": done.background["impedance"][:]}
    ),
    "wavelet by name": lambda raw, done: prepare(raw, wavelet=done.wavelets[0]).without_well(
        raw.wells[0].name
    ),
}


@pytest.mark.parametrize("route", ROUTES)
def test_a_well_that_is_taken_out_leaves_nothing_behind(raw, prepared, honest, route):
    edited = ROUTES[route](raw, prepared)
    assert not edited.is_prepared
    assert_same(prepare(edited), honest)


def test_the_choices_are_remembered():
    raw = replace(as_read(angles=(5, 25)), target_name="elastic_impedance")
    choices = {"wavelet": "ricker:28", "tie": TieSettings(max_shift=4), "background": 5500}
    again = prepare(prepare(raw, **choices).without_well(raw.wells[0].name))
    assert_same(again, prepare(replace(raw, wells=raw.wells[1:]), **choices))


def test_a_wavelet_file_is_known_as_one(raw, prepared, tmp_path):
    write_wavelet(tmp_path / "w.txt", ricker(28, 0.004))
    once = prepare(raw, wavelet=tmp_path / "w.txt", background="none")
    for survey in (once, once.without_well(raw.wells[0].name)):
        assert prepare(survey, background="none").wavelet_from_file
    assert not prepared.wavelet_from_file


def test_another_survey_may_borrow_a_wavelet(raw, prepared):
    other = prepare(prepare(replace(raw, wells=()), wavelet=prepared.wavelets[0]))
    np.testing.assert_array_equal(other.wavelets[0].samples, prepared.wavelets[0].samples)
    assert other.is_prepared
    assert prepared.crop(slice(0, 1), slice(0, 5))[0].is_prepared


def test_a_tie_that_cannot_be_undone_is_refused(prepared):
    first, second, third = prepared.wells
    edited = replace(second, curves={"impedance": 2 * second.curves["impedance"]})
    with pytest.raises(InputError, match="before calling prepare"):
        replace(prepared, wells=(first, edited, third)).without_well(first.name)
    with pytest.raises(InputError, match="no well Z"):
        prepared.without_well("Z")
