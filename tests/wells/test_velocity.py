import re
from dataclasses import replace

import numpy as np
import pytest

from seisnet.core import Geometry, Horizon, InputError, Survey, TimeAxis, Well
from seisnet.io import write_segy
from seisnet.wells import prepare
from seisnet.wells.background.choice import with_background
from seisnet.wells.background.velocity import with_velocity
from tests.wells.layered import AXIS, survey_of

COARSE = TimeAxis(0.0, 0.032, 45)


def true_vp(geometry, times):
    return 2000 + 0.6 * geometry.x[:, None] + 0.3 * geometry.y[:, None] + 700 * times


def drilled(shape, sites=(0,)):
    survey = survey_of(np.zeros(shape), [])
    vp = true_vp(survey.geometry, AXIS.times)
    logs = ({"vp": vp[k], "impedance": 0.31 * vp[k] ** 1.25} for k in sites)
    wells = (Well(f"W{k}", AXIS, log, k) for k, log in zip(sites, logs, strict=True))
    return replace(survey, wells=tuple(wells))


def velocity_file(folder, shape, scale=1.0, kind="interval", axis=COARSE, headers="both"):
    """On every fifth row and column of a grid of `shape`."""
    row, column = (part.ravel() for part in np.mgrid[: shape[0] : 5, : shape[1] : 5])
    geometry = Geometry.cube(row + 1, column + 1, 25.0 * column, 25.0 * row)
    values = true_vp(geometry, axis.times)
    if kind == "rms":  # of a velocity that is linear in time
        surface = true_vp(geometry, 0.0)
        values = np.sqrt((values**2 + values * surface + surface**2) / 3)
    if headers == "numbers":
        geometry = replace(geometry, x=None, y=None)
    elif headers == "coordinates":
        geometry = replace(geometry, inline=geometry.inline + 900)
    values = (scale * values).astype(np.float32)
    write_segy(folder / "v.sgy", values, Survey(values[:, None], axis, geometry), axis)
    return folder / "v.sgy"


@pytest.mark.parametrize(
    ("shape", "options", "unit"),
    [
        ((1, 41), {}, "m/s"),
        ((1, 41), {"kind": "rms", "scale": 1e-3}, "km/s"),
        ((16, 21), {"scale": 1 / 0.3048, "headers": "numbers"}, "ft/s"),
        ((16, 21), {"kind": "rms", "headers": "coordinates"}, "m/s"),
    ],
)
@pytest.mark.parametrize("sites", [(0,), ()])
def test_every_form_gives_the_interval_velocities(tmp_path, shape, options, unit, sites):
    path, survey = velocity_file(tmp_path, shape, **options), drilled(shape, sites)
    found = with_velocity(survey, path, options.get("kind", "interval"))
    np.testing.assert_allclose(found.velocity[:], true_vp(survey.geometry, AXIS.times), rtol=0.006)
    (note,) = found.notes
    assert f"in {unit}" in note


def test_biased_velocities_give_the_trend_beyond_the_wells(tmp_path):
    survey = drilled((1, 41), (0, 5, 12))
    truth = 0.31 * true_vp(survey.geometry, AXIS.times) ** 1.25
    guided = with_velocity(survey, velocity_file(tmp_path, (1, 41), 0.93), "interval")
    alone, helped = (
        with_background(s, "auto", ()).background["impedance"] for s in (survey, guided)
    )
    assert np.abs(np.log(alone[40] / truth[40])).mean() > 0.1
    np.testing.assert_allclose(helped[:], truth, rtol=0.015)


def test_velocities_that_change_beyond_any_error_guide_a_lone_well(tmp_path):
    survey = drilled((1, 41))
    guided = with_velocity(survey, velocity_file(tmp_path, (1, 41)), "interval")
    model = with_background(guided, "auto", ()).background["impedance"]
    truth = 0.31 * true_vp(survey.geometry, AXIS.times) ** 1.25
    assert np.log(model[40] / model[0]).mean() > 0.65 * np.log(truth[40] / truth[0]).mean()


def test_without_wells_the_velocities_are_the_background(tmp_path):
    survey = prepare(drilled((1, 41), ()), velocity=velocity_file(tmp_path, (1, 41)))
    truth = 0.31 * true_vp(survey.geometry, AXIS.times) ** 1.25
    np.testing.assert_allclose(survey.background["impedance"][:], truth, rtol=0.01)


@pytest.mark.parametrize(
    ("options", "kind", "said"),
    [
        ({"shape": (1, 26)}, "interval", "v.sgy covers only [78].% of the survey's traces"),
        ({"axis": TimeAxis(0, 0.032, 30)}, "interval", "v.sgy covers only 72% of the seismic's"),
        ({"kind": "rms", "scale": 0.95}, "interval", "Check velocity_kind"),
    ],
)
def test_a_doubtful_file_is_named(tmp_path, options, kind, said):
    path = velocity_file(tmp_path, **{"shape": (1, 41)} | options)
    notes = with_velocity(drilled((1, 41)), path, kind).notes
    assert [note for note in notes if note.level == "warning" and re.search(said, note)], notes


@pytest.mark.parametrize(
    ("options", "kind", "cause"),
    [
        ({"shape": (1, 6)}, "interval", "v.sgy covers only"),
        ({"axis": TimeAxis(0, 0.032, 10)}, "interval", "runs from 0 to 288 ms"),
        ({"scale": 30}, "interval", "m/s, km/s or ft/s"),
        ({"scale": -1}, "interval", "negative"),
        ({}, "stacking", "interval or rms"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, options, kind, cause):
    path = velocity_file(tmp_path, **{"shape": (1, 41)} | options)
    with pytest.raises(InputError, match=cause):
        with_velocity(drilled((1, 41)), path, kind)


@pytest.mark.parametrize("sites", [(0, 5, 12), ()])
def test_velocities_given_to_a_prepared_survey_are_used(tmp_path, sites):
    survey, path = drilled((1, 41), sites), velocity_file(tmp_path, (1, 41), 0.9)
    earlier = prepare(survey), prepare(survey, velocity=path)
    fresh = prepare(survey, velocity=velocity_file(tmp_path, (1, 41)))
    for again in (prepare(each, velocity=path) for each in earlier):
        np.testing.assert_allclose(*(s.background["impedance"][:] for s in (again, fresh)), 1e-5)
        said = [{note for note in s.notes if note.topic == "background"} for s in (again, fresh)]
        assert said[0] == said[1] and again.relative == fresh.relative


def test_a_given_background_outlasts_new_velocities_and_a_warning_says_so(tmp_path):
    survey = prepare(drilled((1, 41)), background=6000)
    survey = prepare(survey, velocity=velocity_file(tmp_path, (1, 41)))
    assert (survey.background["impedance"][:] == 6000).all()
    assert any("velocity= has no part" in note for note in survey.notes)


def test_horizons_or_wells_given_to_a_prepared_survey_are_used():
    survey = drilled((1, 41), (0, 30))
    first = prepare(replace(survey, wells=survey.wells[:1]))
    horizons = [Horizon("H", 0.8 + 0.001 * np.arange(41))]
    pairs = [
        (prepare(first, horizons=horizons), prepare(first.unprepared(), horizons=horizons)),
        (prepare(replace(first, wells=survey.wells)), prepare(survey)),
    ]
    for again, fresh in pairs:
        assert not np.allclose(*(s.background["impedance"][:] for s in (first, fresh)), 1e-3)
        np.testing.assert_allclose(*(s.background["impedance"][:] for s in (again, fresh)), 1e-5)
    assert prepare(first).background["impedance"] is first.background["impedance"]
