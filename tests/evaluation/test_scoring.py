from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import pearsonr
from sklearn.metrics import r2_score

import seisnet
from seisnet.api import network_job, solver_job
from seisnet.core import Case, InputError, Result, Truth
from seisnet.evaluation import coverage, pcc, r2, rmse, validation
from seisnet.evaluation.validation import leave_out
from seisnet.solvers import LeastSquares


def test_scores_agree_with_scipy_and_scikit_learn_and_skip_gaps():
    estimate, truth = np.random.default_rng(0).uniform(1, 2, (2, 3, 50))
    truth[:, 10:20] = np.nan
    kept = [np.delete(values, range(10, 20), axis=1) for values in (estimate, truth)]
    np.testing.assert_allclose(pcc(estimate, truth), pearsonr(*kept, axis=1).statistic)
    expected = r2_score(kept[1].T, kept[0].T, multioutput="raw_values")
    np.testing.assert_allclose(r2(estimate, truth), expected)


def test_rmse_and_coverage_by_hand():
    assert rmse(np.array([np.e, 1.0]), np.ones(2)) == pytest.approx(0.5**0.5)
    assert coverage(np.zeros(4), np.ones(4), np.array([1.6, -1.7, 0, np.nan])) == pytest.approx(
        2 / 3
    )


def test_traces_with_a_training_well_are_not_scored(small_case):
    case = small_case(wavelet_given=True, snr_db=20)
    estimate = case.truth.volumes["impedance"].copy()
    found = seisnet.score(Result({"impedance": estimate}, case.truth.axis), case)
    assert found["data_misfit"] == pytest.approx(0.1, rel=0.05)
    estimate[[well.trace for well in case.survey.wells]] *= 2
    found = seisnet.score(Result({"impedance": estimate}, case.truth.axis), case)
    assert found["scores"]["impedance"]["r2"] == found["blind_wells"][0]["r2"] == pytest.approx(1)


def network(survey):
    prepared = seisnet.prepare(survey)
    return network_job(seisnet.train(prepared, max_steps=10, pseudo_wells=4), prepared)


def solver(survey):
    return solver_job(LeastSquares(), seisnet.prepare(survey))


@pytest.mark.parametrize("method", [network, solver])
def test_changing_the_left_out_log_changes_no_prediction(small_case, method):
    case = small_case()
    wells = [replace(well, aligned=False) for well in case.survey.wells]

    def turn(changed):
        altered = list(wells)
        if changed is not None:
            curves = {name: 1.2 * log[::-1] for name, log in wells[changed].curves.items()}
            altered[changed] = replace(wells[changed], curves=curves)
        return leave_out(
            replace(case, survey=replace(case.survey, wells=tuple(altered))), 1, method
        )

    plain, own, other = turn(None), turn(1), turn(0)
    np.testing.assert_array_equal(plain.logs["impedance"], own.logs["impedance"])
    assert own.rows[0]["r2"] < plain.rows[0]["r2"]
    assert not np.array_equal(plain.logs["impedance"], other.logs["impedance"])


def test_the_block_around_a_left_out_well_gives_what_the_whole_survey_would(small_case):
    case = small_case(traces=200)
    well = case.survey.wells[2]
    job = network(case.survey.without_well(well.name))
    whole = job.run(job.survey, None, 0, None).volumes["impedance"][well.trace]
    np.testing.assert_allclose(
        leave_out(case, 2, lambda _: job).logs["impedance"], whole, rtol=1e-5
    )


def test_vintages_are_validated_on_the_first(small_case):
    survey = small_case().survey
    survey = replace(survey, seismic=np.repeat(survey.seismic, 2, axis=1))
    *wells, mean = seisnet.leave_one_out(survey, "tvflow")
    assert len(wells) == 4 and mean["r2"] > mean["wells_only_r2"]


@pytest.mark.parametrize("aligned", [True, False])
def test_a_prepared_survey_is_validated_as_the_one_that_was_read(small_case, aligned):
    survey = small_case().survey
    survey = replace(survey, wells=tuple(replace(w, aligned=aligned) for w in survey.wells))
    plain, prepared = (
        leave_out(Case(each), 1, solver) for each in (survey, seisnet.prepare(survey))
    )
    np.testing.assert_array_equal(prepared.logs["impedance"], plain.logs["impedance"])
    assert prepared.rows == plain.rows


def test_only_wells_that_can_be_scored_and_spared_take_a_turn(small_case):
    def stripped(survey, wells, *names):
        return replace(
            survey,
            wells=tuple(
                replace(w, curves={n: v for n, v in w.curves.items() if n not in names})
                if k in wells
                else w
                for k, w in enumerate(survey.wells)
            ),
        )

    survey = small_case().survey
    idle = leave_out(Case(stripped(survey, [1], "impedance", "vp")), 1, pytest.fail)
    assert (idle.rows, idle.logs) == ([], {})
    with pytest.raises(InputError, match=r"two wells with impedance .* are in W1\."):
        seisnet.leave_one_out(stripped(survey, [1, 2, 3], "impedance", "vp"), "least_squares")
    elastic = stripped(small_case(angles=(5, 25)).survey, [1, 2, 3], "vp")
    assert validation.testable_wells(elastic, Truth()) == [1, 2, 3]
