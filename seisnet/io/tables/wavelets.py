"""Wavelets as text: time in milliseconds, and amplitude."""

from pathlib import Path

import numpy as np

from seisnet.core import InputError, Wavelet
from seisnet.core.numerics import sinc_weights
from seisnet.io.safe import atomic_path
from seisnet.io.tables.read import read_table
from seisnet.io.units import seconds

MAX_WAVELET_SAMPLES = 20_001
_COLUMNS = {"time": "t|twt|lag|timems", "amplitude": "amp|ampl|value|wavelet|w|a"}
_FINEST = 0.02  # ms; a smaller step without a unit is in seconds


def read_wavelet(path: str | Path) -> Wavelet:
    """Read a wavelet from a text file.

    Args:
        path: time in milliseconds at a regular step, and amplitude.

    Returns:
        The wavelet with the file's amplitudes, padded so that the file's time zero is its middle.
    """
    table = read_table(path, _COLUMNS).numeric()
    if not table.has("time", "amplitude"):
        if table.width != 2:
            raise InputError(f"{path} needs two columns: time in ms, and amplitude.")
        swapped = table.columns.get("time") == 1 or table.columns.get("amplitude") == 0
        table = table.named(*("time", "amplitude")[:: -1 if swapped else 1])
    rows = np.stack([table.numbers("time"), table.numbers("amplitude")], axis=1)
    if not np.isfinite(rows).all():
        row = int(np.isfinite(rows).all(axis=1).argmin())
        raise InputError(f"{table.where(row)} lacks a time or an amplitude. Fill it in.")
    times, amplitudes = np.unique(rows, axis=0).T
    if len(times) < 3 or not amplitudes.any():
        raise InputError(f"{path} needs at least three samples, and some that are not zero.")
    step = np.ptp(times) / (len(times) - 1)
    if not step or np.abs(np.diff(times) - step).max() > 0.05 * step:
        raise InputError(
            f"{path} has uneven times. Give time in ms at a regular step, then amplitude."
        )
    unit = seconds(table.unit("time")) or (1.0 if step < _FINEST else 1e-3)
    centroid = times @ amplitudes**2 / np.sum(amplitudes**2)
    if times[0] >= 0 and centroid - times[0] > 0.4 * np.ptp(times):
        raise InputError(
            f"{path} starts at {times[0] * unit * 1e3:g} ms and has its energy around "
            f"{centroid * unit * 1e3:.0f} ms, which would delay every synthetic. Shift its times "
            "so that 0 is the wavelet's centre."
        )
    first = times[0] / step
    half = int(np.ceil(max(abs(first), abs(times[-1] / step)) - 0.01))
    if 2 * half + 1 > MAX_WAVELET_SAMPLES:
        raise InputError(f"{path} is past the limit of {MAX_WAVELET_SAMPLES} samples. Shorten it.")
    samples = np.zeros(2 * half + 1)
    whole = int(np.floor(first + 0.01))
    samples[half + whole : half + whole + len(times)] = amplitudes
    if abs(first - whole) > 0.01:  # time zero lies between two samples
        lags = np.arange(-2 * half, 2 * half + 1)
        samples = np.convolve(samples, sinc_weights(lags - (first - whole)), "valid")
    return Wavelet(samples, float(f"{step * unit:.9g}"))


def write_wavelet(path: str | Path, wavelet: Wavelet) -> None:
    """Write two columns, time in ms and amplitude, under a comment that names them.

    Args:
        path: the file, which appears only once it is whole.
        wavelet: `read_wavelet` gives it back.
    """
    with atomic_path(path) as temporary:
        rows = np.stack([wavelet.times * 1e3, wavelet.samples], axis=1)
        np.savetxt(temporary, rows, fmt=("%.10g", "%.9e"), header="time_ms amplitude")
