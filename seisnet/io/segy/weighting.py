"""Whether bytes 169-170 scale the traces.

The standard makes a sample worth 2^-N times its value. Integer samples need that. Float samples
often carry a word that was applied long ago, so there it counts only if the traces bear it out.
"""

import numpy as np

from seisnet.core import Array, Note
from seisnet.io.segy import headers as at
from seisnet.io.segy.file import MAX_WEIGHT, SegyFile
from seisnet.io.segy.headers import Headers, word
from seisnet.io.segy.notes import info, warning
from seisnet.io.segy.samples import FORMATS

_COMPARED = 64  # pairs of traces


def is_weighted(
    file: SegyFile, headers: Headers, records: Array, probe: Array, notes: list[Note]
) -> bool:
    """From the (n, bytes) trace headers `probe` of the (n,) ascending `records`."""
    weights = word(probe, at.WEIGHTING, file.order + "i2").astype(np.int32)
    integers = FORMATS[file.format][0][0] != "f"
    if headers.weighting is not None or not weights.any():
        return integers if headers.weighting is None else headers.weighting
    if np.abs(weights).max() > MAX_WEIGHT:
        notes.append(info("Bytes 169-170 hold no trace weighting and are ignored."))
        return False
    gain = _evening(file, records, weights)
    applied = integers or gain > 0.25
    text = f"The trace weighting in bytes 169-170 is {'applied' if applied else 'not applied'}"
    if gain < -0.25 and applied:
        text += ", though it makes neighbouring traces differ more"
    elif not applied:
        text += ", since these float samples show no need of it"
    doubtful = gain < -0.25 if applied else bool(np.ptp(weights))
    text += f"; headers.weighting={str(not applied).lower()} changes that."
    notes.append(warning(text) if doubtful else info(text))
    return applied


def _evening(file: SegyFile, records: Array, weights: Array) -> float:
    """By how many octaves the weighting narrows the steps in amplitude where it changes."""
    changes = np.flatnonzero(np.diff(weights))
    changes = changes[:: 1 + len(changes) // _COMPARED]
    levels = np.zeros((2, len(changes)))
    for side, level in enumerate(levels):
        for place, raw in file.records(records[changes + side]) if len(changes) else ():
            block = np.empty((len(raw), file.samples), np.float32)
            file.decode(raw, slice(None), block)
            level[place] = np.abs(np.nan_to_num(block), dtype=np.float64).mean(axis=1)
    live = (levels > 0).all(axis=0)
    if not live.any():
        return 0.0
    steps = np.log2(levels[1, live] / levels[0, live])
    return float(np.mean(np.abs(steps) - np.abs(steps - np.diff(weights)[changes[live]])))
