import numpy as np
import pytest

import seisnet
from seisnet.evaluation import pcc, r2
from seisnet.wells.background.baseline import wells_only


@pytest.fixture(autouse=True)
def _needs_the_model(public_data):
    public_data("marmousi2")


def test_the_recipe_gives_the_published_statistics():
    case, clean = (seisnet.load_case("marmousi2", snr_db=snr) for snr in (15, 300))
    assert case.survey.seismic.shape == (2721, 1, 313)
    assert case.truth.volumes["impedance"].mean() == pytest.approx(5003, abs=0.5)
    assert clean.survey.seismic.std() == pytest.approx(0.0326, abs=5e-5)
    noise = case.survey.seismic - clean.survey.seismic
    assert 20 * np.log10(0.0326 / noise.std()) == pytest.approx(15, abs=0.02)


@pytest.mark.parametrize(
    ("name", "expected"), [("marmousi2", (0.877, 0.753)), ("marmousi2_few_wells", (0.804, 0.602))]
)
def test_the_wells_only_baseline(name, expected):
    case = seisnet.load_case(name)
    floor, truth = (
        wells_only(case.survey, "impedance", case.truth.axis)[:],
        case.truth.volumes["impedance"],
    )
    blind = np.setdiff1d(np.arange(2721), [well.trace for well in case.survey.wells])
    scores = [metric(floor[blind], truth[blind]).mean() for metric in (pcc, r2)]
    assert scores == pytest.approx(expected, abs=1e-3)


def test_the_mismatched_wavelet_loses_its_high_frequencies_with_time():
    survey = seisnet.load_case("marmousi2_mismatch").survey
    assert not survey.wavelets
    top, base = (
        np.abs(np.fft.rfft(survey.seismic[:, 0, cut] * np.hanning(100))) ** 2
        for cut in (slice(100), slice(-100, None))
    )
    frequencies = np.fft.rfftfreq(100, 0.006)
    assert (
        base[:, frequencies > 55].sum() / base.sum()
        < 0.3 * top[:, frequencies > 55].sum() / top.sum()
    )


def test_elastic_impedance_at_normal_incidence_is_impedance():
    volumes = seisnet.load_case("marmousi2_elastic").truth.volumes
    np.testing.assert_allclose(volumes["elastic_impedance_1"], volumes["impedance"], rtol=1e-5)
