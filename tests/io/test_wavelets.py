import numpy as np
import pytest

from seisnet.core import InputError
from seisnet.io import read_wavelet, write_wavelet
from seisnet.physics import ricker, rotate_phase

# From -8 ms, every 4 ms: lopsided, so that neither the middle nor a reversal can pass.
VALUES = [-0.1, -0.4, 1.0, -0.3, -0.2, 0.05, 0.01]


def rows(first, step, separator=" "):
    return "".join(f"{first + k * step:g}{separator}{v}\n" for k, v in enumerate(VALUES))


COLUMN = "".join(f"{value}\n" for value in VALUES)
PETREL = "WAVELET-NAME  W1\nWAVELET-TFS   -8.0000\nSAMPLE-RATE   4.0000\nHISTORY\nEOH\n{}EOD\n"
STRATA = "#STRATA_WHIST\nfrom wells\n#STRATA_WPARAMS\n~SR 4\n~TZ 3\n~NS 7\n~PR 0\n" + COLUMN
OPENDTECT = (
    "dTect V6.6\nWavelet\n!\nLength: 7\nIndex First Sample: -2\nSample Rate: 4\n!\n" + COLUMN
)


@pytest.mark.parametrize(
    "text",
    [
        PETREL.format(rows(0, 4)),
        PETREL.format(rows(-8, 4)),
        PETREL.format(rows(0, 4)).replace(".", ","),
        STRATA,
        OPENDTECT,
        '"* a comment\n"wavelet", "none", "time", "ms"\n-8\n4\n7\n' + COLUMN,
        "# Sample rate (ms): 4\nSample,Amplitude\n" + rows(-2, 1, ","),
        "# start time = -0.008 s\n" + rows(0, 0.004),
        "# sample interval: 4 ms\n# start time: -8 ms\n" + COLUMN,
    ],
)
def test_every_form_keeps_its_time_zero(tmp_path, text):
    (tmp_path / "w.txt").write_text(text)
    wavelet = read_wavelet(tmp_path / "w.txt")
    assert wavelet.interval == pytest.approx(0.004)
    np.testing.assert_allclose(wavelet.samples, [0, 0, *VALUES])


def test_sample_numbers_take_the_seismics_interval(tmp_path):
    (tmp_path / "w.csv").write_text("Sample,Amplitude\n" + rows(-2, 1, ","))
    wavelet = read_wavelet(tmp_path / "w.csv", 0.004)
    assert (wavelet.interval, wavelet.samples[wavelet.centre]) == (0.004, 1)
    with pytest.raises(InputError, match="sample numbers but no times"):
        read_wavelet(tmp_path / "w.csv")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PETREL.format(rows(0, 2)), "do not follow"),
        (STRATA[:-5], "truncated"),
        (STRATA.replace("~TZ 3\n", ""), "~TZ"),
        (OPENDTECT.replace("Sample Rate", "Sample Rate.Unit: m\nSample Rate"), "in time"),
        (STRATA.replace("0.05", "1e30"), "null"),
        (COLUMN, "no times"),
        ("Frequency,Amplitude\n" + rows(0, 4, ","), "two-way time"),
        (STRATA + " " * 2**22, "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_doubtful_files_are_refused(tmp_path, text, cause):
    (tmp_path / "w.txt").write_text(text)
    with pytest.raises(InputError, match=f"w.txt.*{cause}"):
        read_wavelet(tmp_path / "w.txt")


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "a.txt").write_text(text)
        return tmp_path / "a.txt"

    return save


def test_wavelet_round_trip(tmp_path):
    wavelet = rotate_phase(ricker(25, 0.004 / 3), 30)
    write_wavelet(tmp_path / "w.txt", wavelet)
    again = read_wavelet(tmp_path / "w.txt")
    np.testing.assert_allclose(again.samples, wavelet.samples, rtol=1e-8)
    assert again.interval == pytest.approx(wavelet.interval)


@pytest.mark.parametrize(("first", "scale"), [(-60, 1), (-61, 1), (-80, 1e-3)])
def test_wavelet_keeps_its_time_zero(saved, first, scale):
    times = np.arange(first, 63, 2)
    argument = (np.pi * 25e-3 * times) ** 2
    rows = zip(times * scale, (1 - 2 * argument) * np.exp(-argument), strict=True)
    wavelet = read_wavelet(saved("\n".join(f"{t} {a}" for t, a in rows)))
    np.testing.assert_allclose(
        wavelet.samples, ricker(25, 0.002, len(wavelet.samples)).samples, atol=1e-4
    )


def test_a_wavelet_without_its_centre_is_refused(saved):
    with pytest.raises(InputError, match="centre"):
        read_wavelet(saved("0 0\n4 -1\n8 2\n12 -1\n16 0"))
