"""Petrel's ASCII wavelet: keywords up to EOH, then time from the first sample and amplitude."""

from pathlib import Path

import numpy as np

from seisnet.core import InputError
from seisnet.io.tables.wavelets.samples import Lines, Samples, keyed, rows_of


def recognises(head: list[str]) -> bool:
    return any(line.lstrip().upper().startswith(("WAVELET-TFS", "WAVELET-NAME")) for line in head)


def read(path: Path, lines: Lines) -> Samples:
    words = [line.strip().upper() for _, line in lines]
    if words.count("EOH") != 1:
        raise InputError(f"{path} needs one EOH line. Export one wavelet to each file.")
    start = words.index("EOH") + 1
    stop = words.index("EOD") if "EOD" in words else len(words)
    first, step = (keyed(path, lines[:start], key) for key in ("WAVELET-TFS", "SAMPLE-RATE"))
    times, amplitudes = rows_of(path, lines[start:stop], 2).T
    offsets = step * np.arange(len(times))
    counted = np.arange(len(times))
    if not any(
        np.allclose(times, expected, atol=0.05 * abs(step))
        for expected in (offsets, first + offsets, counted, counted + 1)
    ):
        raise InputError(
            f"{path}: its times do not follow WAVELET-TFS {first:g} and SAMPLE-RATE {step:g}. "
            "Correct those, or keep only the two columns, with 0 at the wavelet's centre."
        )
    return Samples("Petrel wavelet", (first + offsets) / 1e3, amplitudes)
