"""Wavelet files of any form, centred on their own time zero."""

from pathlib import Path

import numpy as np

from seisnet.core import InputError, Note, Wavelet
from seisnet.core.numerics import sinc_weights
from seisnet.io.safe import atomic_path
from seisnet.io.tables.wavelets import hampson_russell, jason, opendtect, petrel, table
from seisnet.io.tables.wavelets.samples import Samples
from seisnet.io.text import first_lines, read_lines

MAX_WAVELET_SAMPLES = 20_001
MAX_WAVELET_BYTES = 2**22
_NULL = 1e29
_FORMS = (petrel, hampson_russell, opendtect, jason)


def read_wavelet(path: str | Path, interval: float | None = None) -> Wavelet:
    """Read a wavelet from a text file.

    Args:
        path: a table of time in milliseconds and amplitude, or the export of Petrel,
            Hampson-Russell, OpendTect or Jason.
        interval: seconds between samples, for a table that only numbers them.

    Returns:
        The wavelet with the file's amplitudes, padded so that the file's time zero is its middle.
    """
    return wavelet_and_notes(Path(path), interval)[0]


def wavelet_and_notes(path: Path, interval: float | None) -> tuple[Wavelet, tuple[Note, ...]]:
    """What `read_wavelet` returns, and whatever was assumed or left out."""
    samples = _samples(path, interval)
    note = Note(f"{path.name}: {samples.remark}.", topic="wavelet")
    return _centred(path, samples), (note,) if samples.remark else ()


def describe_wavelet(path: str | Path, interval: float | None = None) -> list[tuple[str, str]]:
    """How a wavelet file will be read, as labels and text."""
    samples = _samples(Path(path), interval)
    wavelet, times = _centred(Path(path), samples), samples.times * 1e3
    peak = np.abs(samples.amplitudes).argmax()
    spectrum = np.abs(np.fft.rfft(wavelet.samples, 8 * len(wavelet.samples)))
    frequencies = np.fft.rfftfreq(8 * len(wavelet.samples), wavelet.interval)
    band = frequencies[spectrum >= spectrum.max() / 2]
    span = f"from {times.min():.6g} to {times.max():.6g} ms"
    return [
        ("Format", samples.form),
        ("Samples", f"{len(times)}, {wavelet.interval * 1e3:g} ms apart, {span}"),
        ("Peak", f"{samples.amplitudes[peak]:.6g} at {round(times[peak], 6) + 0:g} ms"),
        ("Band", f"{band[0]:.0f} to {band[-1]:.0f} Hz at half amplitude"),
        *[("Note", f"{samples.remark[:1].upper()}{samples.remark[1:]}.")] * bool(samples.remark),
    ]


def is_wavelet_export(head: list[str]) -> bool:
    return any(form.recognises(head) for form in _FORMS)


def write_wavelet(path: str | Path, wavelet: Wavelet) -> None:
    """Write two columns, time in ms and amplitude, under a comment that names them.

    Args:
        path: the file, which appears only once it is whole.
        wavelet: `read_wavelet` gives it back.
    """
    with atomic_path(path) as temporary:
        rows = np.stack([wavelet.times * 1e3, wavelet.samples], axis=1)
        np.savetxt(temporary, rows, fmt=("%.10g", "%.9e"), header="time_ms amplitude")


def _samples(path: Path, interval: float | None) -> Samples:
    if path.is_file() and path.stat().st_size > MAX_WAVELET_BYTES:
        raise InputError(
            f"{path} is past the limit of {MAX_WAVELET_BYTES >> 20} MB for a wavelet. Check the "
            "path."
        )
    head = first_lines(path)
    for form in _FORMS:
        if form.recognises(head):
            samples: Samples = form.read(
                path, list(read_lines(path, MAX_WAVELET_BYTES, "a wavelet"))
            )
            return samples
    return table.read(path, interval)


def _centred(path: Path, found: Samples) -> Wavelet:
    rows = np.stack([found.times, found.amplitudes], axis=1)
    if not (np.abs(rows) < _NULL).all():
        raise InputError(f"{path} has a null among its times or amplitudes. Fill it in.")
    times, amplitudes = np.unique(rows, axis=0).T
    if len(times) < 3 or not amplitudes.any():
        raise InputError(f"{path} needs at least three samples, and some that are not zero.")
    step = np.ptp(times) / (len(times) - 1)
    if not step or np.abs(np.diff(times) - step).max() > 0.05 * step:
        raise InputError(
            f"{path} has uneven times. Give time in ms at a regular step, then amplitude."
        )
    centroid = times @ amplitudes**2 / np.sum(amplitudes**2)
    if times[0] >= 0 and centroid - times[0] > 0.4 * np.ptp(times):
        raise InputError(
            f"{path} starts at {times[0] * 1e3:g} ms and has its energy around "
            f"{centroid * 1e3:.0f} ms, which would delay every synthetic. Shift its times "
            "so that 0 is the wavelet's centre."
        )
    if times[-1] <= 0 and times[-1] - centroid > 0.4 * np.ptp(times):
        raise InputError(
            f"{path} has its energy around {centroid * 1e3:.0f} ms and none after time 0. Shift "
            "its times so that 0 is the wavelet's centre."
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
    return Wavelet(samples, float(f"{step:.9g}"))
