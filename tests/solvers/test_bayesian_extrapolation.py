from dataclasses import replace

import numpy as np
import pytest

from seisnet.solvers import BayesianInversion
from seisnet.solvers.bayesian.coupling import Coupling
from seisnet.solvers.bayesian.evidence import WellData
from seisnet.solvers.bayesian.extrapolation import Extrapolation
from seisnet.solvers.bayesian.posterior import Batch
from seisnet.wells import build_background

# With a reach of one trace, a well holds nothing beyond its own few.
SOLVER = BayesianInversion(reach=1, lateral_smoothing=0)
SINK = 0.005  # seconds for each trace


def sinking(survey, sink=SINK, base=np.inf):
    """Layers that sink evenly, logs that end at `base` seconds, and a background made from them."""
    wells = tuple(
        replace(
            well,
            curves={c: np.where(well.axis.times > base, np.nan, v) for c, v in well.curves.items()},
        )
        for well in survey.wells
    )
    survey = replace(survey, wells=wells)
    ages = survey.axis.times - sink * np.arange(survey.geometry.count)[:, None]
    return replace(survey, background=build_background(survey), geological_time=ages)


def both(survey, **keys):
    """The volumes with and without that doubt. With one well, `std_from_wells` adds no other."""
    return [
        replace(SOLVER, std_from_wells=on, **keys).solve(survey).volumes for on in (None, False)
    ]


def added(survey, curve="impedance"):
    """(traces, samples) variance of the logarithm."""
    wide, plain = both(survey)
    np.testing.assert_array_equal(wide[curve], plain[curve])
    return (wide[f"{curve}_std"] ** 2 - plain[f"{curve}_std"] ** 2) / wide[curve] ** 2


def test_a_layer_is_less_sure_the_further_it_lies_from_its_depth_at_the_well(layers):
    variance = added(sinking(layers(wells=(20,)).survey))
    # 25% for each second: 10 and 19 traces away, the layer has moved by 50 and 95 ms.
    np.testing.assert_allclose(variance[[10, 30, 39], 32] ** 0.5, [0.0125, 0.0125, 0.0238], 0.03)
    assert variance[20].max() < 1e-8


def test_a_layer_between_its_depths_at_two_wells_is_no_less_sure(layers):
    survey = sinking(layers(wells=(5, 25)).survey)
    wells = WellData.of(survey, Coupling(0.0, 1.0, np.zeros(1)))
    batch = Batch.of(survey, np.arange(40), True, survey.seismic)
    variance = Extrapolation.of(survey, wells).variance(batch)[:, 0]
    assert variance[5:26, 30:34].max() < 1e-8
    assert variance[39, 32] ** 0.5 == pytest.approx(0.25 * 14 * SINK, rel=0.03)


@pytest.mark.parametrize("upsample", [1, 2])
def test_the_level_is_less_sure_below_the_logs(layers, upsample):
    survey = sinking(layers(wells=(5,), upsample=upsample).survey, sink=0, base=1.0401)
    deviation = added(survey)[30, ::upsample] ** 0.5
    # 10% of the root of 1 - exp(-(t / 70 ms)²), at 0, 72 and 200 ms below the log.
    np.testing.assert_allclose(deviation[[10, 28, 60]], [0, 0.081, 0.1], atol=0.004)


def test_each_curve_is_as_unsure_as_it_is_sensitive_to_compaction(layers):
    survey = sinking(layers(wells=(5,), angles=(5.0, 18.0, 30.0)).survey, sink=0, base=1.04)
    found = [added(survey, curve)[30, 60] ** 0.5 for curve in ("vp", "vs", "density")]
    np.testing.assert_allclose(found, 0.1 * np.array([1, 1.6, 0.25]) / 1.25, rtol=0.02)


def test_processing_velocities_halve_that_doubt(layers):
    survey = replace(layers(wells=(5,)).survey, velocity=np.full((40, 64), 2500.0))
    assert added(sinking(survey, 0, 1.04))[30, 60] ** 0.5 == pytest.approx(0.05, rel=0.02)


def test_a_background_of_the_users_own_is_not_doubted(layers):
    survey = layers(wells=(5,)).survey
    own = replace(sinking(survey, base=1.04), background={"impedance": np.full((40, 64), 5e3)})
    assert not added(own).any()


def test_draws_spread_as_widely_but_add_no_reflections_and_keep_the_log(layers):
    survey = sinking(layers(wells=(5,)).survey, sink=0, base=1.1)
    wide, plain = both(survey, realisations=60)
    extra = np.log([wide[f"realisation_{k}"] / plain[f"realisation_{k}"] for k in range(1, 61)])
    np.testing.assert_allclose((extra**2).mean((0, 1))[35:], added(survey).mean(0)[35:], rtol=0.15)
    assert np.abs(extra[:, 5, :25]).max() < 1e-4
    # Its reflection coefficients, against the rocks' own of 0.07 to 0.18.
    assert np.diff(extra[..., 26:]).std() / 2 < 0.003
