import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest

from seisnet.core import Geometry, Horizon, InputError, Survey, TimeAxis, Well
from seisnet.kernels.layer_matching import match_layers
from seisnet.wells import with_geological_time
from seisnet.wells.structure.model import Structure
from seisnet.wells.structure.profiles import faded, lasting_share
from seisnet.wells.structure.weights import lost
from tests.wells.layered import AXIS, DOME, FOLD, INSIDE, layered, survey_of


def blank(survey):
    survey.seismic[1:] = 0
    return survey


def age_error(survey, shifts, horizons=()):
    """How far from the truth, in samples, the ages at the wells are carried."""
    ages = np.arange(AXIS.count) - np.ravel(shifts)[:, None]
    series = [ages[well.traces_on(AXIS), np.arange(AXIS.count)] for well in survey.wells]
    return np.abs(Structure.of(survey, horizons).spread(series, AXIS)[:] - ages)[:, INSIDE]


@pytest.mark.parametrize(
    ("shifts", "wells"), [(FOLD, [7]), (FOLD, [0, 50, 119]), (DOME, [40]), (DOME, [5, 600, 1100])]
)
def test_folds_are_followed_to_a_fraction_of_a_sample(shifts, wells):
    error = age_error(survey_of(shifts, wells), shifts)
    assert error.mean() < 0.3 and error.max() < 1


def test_a_fault_is_crossed_despite_noise_and_dead_traces():
    shifts = FOLD / 2 + 9 * (np.arange(120) > 70)
    survey = survey_of(shifts, [10])
    survey.seismic[:] += np.random.default_rng(1).normal(0, 1.2, survey.seismic.shape)
    survey.seismic[[10, *range(28, 40)]] = 0
    assert age_error(survey, shifts)[80:].mean() < 0.5


def test_a_deviated_well_is_placed_along_its_path():
    path = np.linspace(40, 90, AXIS.count).astype(int)
    survey = replace(survey_of(FOLD, []), wells=(Well("bent", AXIS, {}, 65, path),))
    assert age_error(survey, FOLD).mean() < 0.4


@pytest.mark.parametrize("shifts", [FOLD, DOME])
def test_horizons_lead_where_the_seismic_is_blank_and_their_gaps_are_filled(shifts):
    survey = blank(survey_of(shifts, [40]))
    top, base = (time + AXIS.interval * shifts.ravel() for time in (0.7, 0.9))
    top[::3], base[50:] = np.nan, np.nan
    assert age_error(survey, shifts, [Horizon("base", base), Horizon("top", top)]).mean() < 0.2


def test_layers_thicken_in_proportion_between_horizons():
    base = np.linspace(0.7, 0.9, 30)
    horizons = [Horizon("top", np.full(30, 0.6)), Horizon("base", base)]
    volume = Structure.of(blank(survey_of(np.zeros(30), [0])), horizons).spread(
        AXIS.times[None], AXIS
    )
    assert volume[29][55] == pytest.approx(0.6 + 0.12 / 3, abs=0.002)  # 0.72 s


def test_flat_layers_are_linear_between_wells_and_decay_on_request():
    structure = Structure.of(survey_of(np.zeros(61), [10, 50]))
    series = np.array([[1.0], [3.0]]) * np.ones(AXIS.count)
    expected = np.interp(np.arange(61), [10, 50], [1, 3])
    np.testing.assert_allclose(structure.spread(series, AXIS)[:, 80], expected, atol=0.02)
    series[1] = np.nan
    decayed = np.exp(-np.abs(np.arange(61) - 10) / 8)
    np.testing.assert_allclose(structure.spread(series, AXIS, reach=8)[:, 80], decayed, atol=1e-4)


def test_gaps_are_filled_from_other_wells_and_values_are_kept_on_any_axis():
    survey, axis = survey_of(FOLD, [10, 10, 60, 100]), AXIS.upsampled(3)
    truth = np.sin((np.arange(axis.count) / 3 - FOLD[:, None]) / 4)
    series = truth[[10, 10, 60, 100]]
    series[2, 150:300] = np.nan
    volume = pickle.loads(pickle.dumps(Structure.of(survey).spread(series, axis)))
    np.testing.assert_allclose(volume[100], series[3], atol=0.02)
    np.testing.assert_allclose(volume[60][150:300], truth[60, 150:300], atol=0.15)


def test_a_huge_ragged_cube_is_read_at_a_bounded_number_of_traces():
    class Counted:
        shape, read = (1500 * 1500 - 10_000, 1, 32), 0

        def __getitem__(self, traces):
            self.read += len(traces)
            return np.tile(layered([0])[:, :32], (len(traces), 1, 1))

    row, column = np.divmod(np.arange(10_000, 1500 * 1500), 1500)
    axis, seismic = TimeAxis(0, 0.004, 32), Counted()
    survey = Survey(seismic, axis, Geometry.cube(row, column), (Well("W", axis, {}, 777_777),))
    volume = Structure.of(survey).spread(np.arange(32.0)[None], axis)
    assert seismic.read < 7000
    np.testing.assert_allclose(volume[-1], np.arange(32), atol=0.3)


def test_geological_time_rises_and_is_constant_along_a_layer_without_any_well():
    survey = with_geological_time(survey_of(FOLD, []))
    ages = survey.geological_time[:]
    assert (np.diff(ages) > 0).all()
    on_layer = [
        np.interp(80 + shift, np.arange(160), trace)
        for shift, trace in zip(FOLD, ages, strict=True)
    ]
    assert np.ptp(on_layer) < AXIS.interval / 2
    block, traces = survey.crop(slice(0, 1), slice(30, 40))
    np.testing.assert_array_equal(block.geological_time[:], ages[traces])


def test_beds_end_at_an_unconformity_and_those_above_stay_level():
    tilt = np.linspace(-15, 15, 120)
    survey = survey_of(tilt, [])
    survey.seismic[:, 0, :60] = layered(np.full(120, -300))[:, :60]
    ages = Structure.of(survey).geological_time(AXIS)[:]
    assert np.ptp(ages[:, 45]) < AXIS.interval
    assert ages[0, 95] == pytest.approx(ages[-1, 125], abs=AXIS.interval)


def test_a_well_is_not_carried_across_a_break_that_cannot_be_bridged():
    survey = survey_of(np.zeros(120), [5, 88])
    survey.seismic[80:] = np.random.default_rng(0).normal(
        0, 4, AXIS.count
    )  # other rocks altogether
    structure = Structure.of(survey)
    values = structure.spread(np.array([[0.0], [1.0]]) * np.ones(AXIS.count), AXIS)[:, 80]
    assert values[65] < 0.5  # by distance alone, 0.72
    share = Structure.of(replace(survey, wells=survey.wells[:1])).lost(AXIS)[:, 80]
    assert share[:60].max() == 0 < share[100:].min()


@pytest.mark.parametrize("shape", [(1, 120), (15, 81)])
def test_neither_a_lucky_link_nor_a_well_leaves_a_pillar_where_the_layers_are_lost(shape):
    layers = Structure.of(survey_of(np.zeros(shape), [0])).layers
    rows, columns = layers.grid.shape
    first, inner, lucky = (rows // 2 * columns + column for column in (2, 22, 32))
    pairs = layers.pairs[:, np.isin(np.ptp(layers.pairs, axis=0), (1, columns))]
    broken = np.where((pairs % columns > 12).any(axis=0), 100, 1e-4)
    breaks = np.append(broken, 1e-4)[:, None] * np.ones(len(layers.levels))
    layers = replace(layers, pairs=np.column_stack([pairs, [first, lucky]]), breaks=breaks)
    sites = np.repeat(layers.grid.cells.ravel()[[[first], [inner]]], len(layers.levels), axis=1)
    from_first, from_inner = lost(layers.separations(sites)[:, 0]).T
    assert from_first[first + 10] == 0  # the edge of its block stays sharp
    assert from_first[lucky] == 1
    assert from_inner[inner] == 0 and from_inner[inner + 1] < 0.9 and from_inner[inner + 4] == 1


def test_two_wells_side_by_side_count_as_one():
    structure = Structure.of(survey_of(np.zeros((21, 21)), [210, 211, 230]))
    series = np.array([[0.0], [0.0], [1.0]]) * np.ones(AXIS.count)
    assert structure.spread(series, AXIS)[220][80] == pytest.approx(0.5, abs=0.05)


def test_bad_input_is_named():
    survey = survey_of(np.zeros(5), [1])
    with pytest.raises(InputError, match="Horizon empty"):
        Structure.of(survey, [Horizon("empty", np.full(5, np.nan))])
    with pytest.raises(InputError, match="shape"):
        Structure.of(survey).spread(np.ones((2, 3)), AXIS)


@pytest.mark.parametrize("seed", range(4))
def test_the_kernel_finds_the_cheapest_of_all_paths(seed):
    rng = np.random.default_rng(seed)
    reference, trace = rng.standard_normal((2, 5), dtype=np.float32)
    costs, guesses = np.float32([0.2, 0, 0.1]), np.arange(5)

    def cost(lags):
        fit = reference @ np.pad(trace, 1)[guesses + lags + 1]
        return costs[lags + 1].sum() + 0.3 * np.abs(np.diff(lags)).sum() - fit

    best = min(map(np.array, itertools.product((-1, 0, 1), repeat=5)), key=cost)
    firm = np.ones((1, 5), np.float32)
    found = match_layers(reference[None, None], trace[None, None], guesses[None], costs, firm, 0.3)
    assert (found == best).all()


@pytest.mark.parametrize("broken", [False, True])
def test_a_ragged_edge_is_no_fault_and_no_way_around_one(broken):
    row, column = (part.ravel() for part in np.indices((15, 31)))
    survey = survey_of(np.zeros((15, 31)), [10 * 31 + 4])
    if broken:
        survey.seismic[column > 15] = np.random.default_rng(1).permutation(survey.seismic[0, 0])
    survey.seismic[row + column // 4 < 9] = 0
    share = Structure.of(survey).lost(AXIS)[:][:, INSIDE]
    assert share[column < 6].mean() < 0.05
    beyond = share[column > 22].mean()
    assert beyond > 0.8 if broken else beyond < 0.05


def test_a_formation_goes_on_beyond_its_log_and_thin_beds_do_not():
    axis = TimeAxis(0, 0.004, 200)
    formations, beds = np.full((2, 200), np.nan)
    formations[50:150], beds[50:150] = np.repeat([-1, 1], 50), np.tile([-1, -1, 1, 1], 25)
    assert lasting_share(beds[None], axis) == 0
    lasting = lasting_share(formations[None], axis)
    assert lasting > 0.7
    filled, expected = faded(formations, axis.times, 0.01, lasting), lasting * np.exp(-0.1 / 0.4)
    np.testing.assert_allclose(filled[[25, 174]], [-expected, expected], atol=1e-3)
    np.testing.assert_array_equal(filled[50:150], formations[50:150])
