"""Comparing an estimate with a log inside the seismic's band, where r² says little."""

import numpy as np
from scipy.signal import butter, sosfiltfilt, welch

from seisnet.core import Array, Survey
from seisnet.evaluation.metrics import pcc
from seisnet.wells.lazy_volume import bridge_gaps

Band = tuple[float, float]
USUAL_BAND = (6.0, 40.0)  # Hz
_USUAL_CENTRES = (15.0, 60.0)  # Hz: surveys whose median frequency lies here share that band
_TAIL = 0.05  # of the power lies beyond each corner of any other survey


def scoring_band(survey: Survey) -> Band:
    """The corners in Hz: 6 and 40, unless the survey's spectrum lies elsewhere."""
    traces = survey.seismic[survey.sample_traces(200)][:, 0].astype(np.float64)
    rate = 1 / survey.axis.interval
    frequencies, power = welch(traces, rate, nperseg=min(traces.shape[1], 256), nfft=1024)
    total = np.cumsum(power.mean(axis=0))
    low, centre, high = np.interp(np.array([_TAIL, 0.5, 1 - _TAIL]) * total[-1], total, frequencies)
    if _USUAL_CENTRES[0] <= centre <= _USUAL_CENTRES[1] and USUAL_BAND[1] < 0.45 * rate:
        return USUAL_BAND
    high = float(np.clip(high, 0.01 * rate, 0.45 * rate))
    low = float(np.clip(low, high / 20, high / 2))
    return float(f"{low:.2g}"), float(f"{high:.2g}")


def in_band_correlation(
    estimate: Array, truth: Array, interval: float, band: Band = USUAL_BAND
) -> Array:
    """Pearson's correlation of each trace, after both are filtered to a band.

    The filter is a third-order Butterworth, run forward and back. Both are held at their end
    values beyond the truth and bridged across its gaps, so nothing that is not scored leaks in.

    Args:
        estimate: (..., samples); of a rock property, its logarithm.
        truth: the same shape and unit; samples where it is NaN are skipped.
        interval: between samples, in seconds.
        band: the filter's corners in Hz.

    Returns:
        (...,) from -1 to 1; 0 for a flat estimate, and NaN for a flat truth.
    """
    known = np.isfinite(truth)
    sections = butter(3, band, "bandpass", fs=1 / interval, output="sos")
    ringing = int(1.5 / band[0] / interval)

    def filtered(values: Array) -> Array:
        rows = np.where(known, values, np.nan).astype(np.float64).reshape(-1, known.shape[-1])
        for row in np.flatnonzero(np.isnan(rows).any(axis=1) & np.isfinite(rows).any(axis=1)):
            rows[row] = bridge_gaps(rows[row])
        # From zero, so that a flat trace gives exact zeros and not the filter's rounding errors.
        held = np.pad(rows - rows[:, :1], ((0, 0), (0, ringing)), "edge")
        return sosfiltfilt(sections, held, padlen=0)[:, : rows.shape[1]].reshape(known.shape)

    return pcc(filtered(estimate), np.where(known, filtered(truth), np.nan))
