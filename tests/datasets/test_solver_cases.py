import numpy as np
import pytest

from seisnet.datasets import load_case


def test_hess_follows_its_recipe(public_data):
    public_data("hess")
    case = load_case("hess")
    model = np.log(case.truth.volumes["impedance"])
    assert (model.shape, len(case.classes)) == ((905, 395), 11)
    background = np.log(case.survey.background["impedance"])
    assert np.sqrt(np.mean((background - model) ** 2)) == pytest.approx(0.0523, abs=1e-4)
    contrasts = np.diff(model, append=model[:, -1:]) / 2
    clean = np.array([np.convolve(r, case.survey.wavelets[0].samples, "same") for r in contrasts])
    noise = case.survey.seismic[:, 0] - clean
    assert 10 * np.log10(np.mean(clean**2) / np.mean(noise**2)) == pytest.approx(10, abs=0.01)


def test_reporting_no_change_on_hess_4d_has_the_known_error(public_data):
    public_data("hess")
    change = np.log1p(load_case("hess_4d").truth.volumes["change_2"] / 100)
    assert np.sqrt(np.mean(change**2)) == pytest.approx(0.0097, abs=1e-4)


def test_the_true_horizons_lie_between_their_classes():
    truth = load_case("faulted").truth
    for upper, horizon in enumerate(truth.horizons, 1):
        traces = np.flatnonzero(np.isfinite(horizon.times))
        above = (horizon.times[traces] / truth.axis.interval).astype(int)
        assert len(traces) > 190
        assert (truth.volumes["classes"][traces, above] == upper).all()
        assert (truth.volumes["classes"][traces, above + 1] == upper + 1).all()
