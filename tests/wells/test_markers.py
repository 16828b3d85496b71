from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Horizon, Well
from seisnet.wells import Structure
from tests.wells.layered import AXIS, FOLD, survey_of

ROCKS = gaussian_filter1d(np.random.default_rng(3).standard_normal(300), 3)
SITES = (5, 35, 60, 95)
TOPS = {"A": 0.70, "B": 0.82, "C": 0.94}


def drilled(shifts, seen=None, moved=None):
    """Wells through beds that lie at `shifts`, on seismic that shows them at `seen`."""
    wells = []
    for k in SITES:
        log = np.interp(np.arange(AXIS.count) - shifts[k] + 70, np.arange(300), ROCKS)
        tops = {
            name: time + AXIS.interval * shifts[k] + (moved or {}).get((name, k), 0)
            for name, time in TOPS.items()
        }
        wells.append(Well(f"W{k}", AXIS, {"impedance": 5000 * np.exp(log / 2)}, k, tops=tops))
    return replace(survey_of(shifts if seen is None else seen, []), wells=tuple(wells))


def warnings_of(structure):
    return [note for note in structure.notes if note.level == "warning"]


def spread_of_ages(structure, shifts):
    """In samples, of the age of the bed at 820 ms over the wells."""
    pairs = zip(SITES, structure.ages(AXIS), strict=True)
    return np.ptp([np.interp(80 + shifts[k], np.arange(160), ages) for k, ages in pairs]) / 0.004


def test_tops_supply_a_throw_that_the_seismic_does_not_show_but_not_to_their_own_well():
    shifts = FOLD + 14 * (np.arange(120) > 80)
    survey = drilled(shifts, seen=FOLD)
    structure = Structure.of(survey)
    assert not warnings_of(structure)
    assert spread_of_ages(structure, shifts) < 3
    ages = np.arange(AXIS.count) - shifts[list(SITES), None]
    assert structure.left_out(ages, AXIS)[3, 90] - ages[3, 90] == pytest.approx(14, abs=1)


@pytest.mark.parametrize(("error", "cause"), [(0.06, "logs around it"), (0.15, "wrong side of C")])
def test_a_wrong_top_is_named_and_not_used(error, cause):
    structure = Structure.of(drilled(FOLD, moved={("B", 60): error}))
    (note,) = warnings_of(structure)
    assert note.well == "W60" and "top B" in note and cause in note
    assert spread_of_ages(structure, FOLD) < 1


def test_a_true_horizon_is_kept_and_a_false_one_is_named():
    true = Horizon("Base", 0.76 + AXIS.interval * FOLD)
    structure = Structure.of(drilled(FOLD), [true, Horizon("Level", np.full(120, 0.88))])
    (note,) = warnings_of(structure)
    assert "contradict horizon Level" in note
    assert any("horizons: Base." in note for note in structure.notes)
    assert spread_of_ages(structure, FOLD) < 1


def test_a_horizon_is_compared_with_the_top_of_its_name_and_with_the_window():
    horizons = [Horizon("top_b", 0.87 + AXIS.interval * FOLD), Horizon("Deep", np.full(120, 3.0))]
    notes = warnings_of(Structure.of(drilled(FOLD), horizons))
    assert [note.well for note in notes] == ["W5", "W35", "W60", "W95", None]
    assert "Deep lies outside" in notes[-1]


def test_a_horizon_carries_the_layers_around_it_over_a_fault_too_large_to_find():
    shifts = 45.0 * (np.arange(120) > 80) - 20
    survey = drilled(shifts)
    survey = replace(survey, wells=tuple(replace(well, tops={}) for well in survey.wells))
    assert spread_of_ages(Structure.of(survey), shifts) > 20
    held = Structure.of(survey, [Horizon("A", 0.72 + AXIS.interval * shifts)])
    assert spread_of_ages(held, shifts) < 2


def test_a_horizon_that_cuts_the_reflections_has_one_age_and_leaves_those_far_from_it():
    times = np.linspace(0.78, 0.86, 60)
    ages = Structure.of(survey_of(np.zeros(60), []), [Horizon("H", times)]).geological_time(AXIS)[:]
    on_it = [np.interp(time, AXIS.times, trace) for time, trace in zip(times, ages, strict=True)]
    assert np.ptp(on_it) < 2 * AXIS.interval
    assert np.ptp(ages[:, 10]) < AXIS.interval
    assert (np.diff(ages) > 0).all()
