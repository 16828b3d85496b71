"""Wells that would tie beyond `tie.max_shift`, as after a wrong datum or replacement velocity.

Their correlations may not show it: a fitted wavelet absorbs a delay that all the wells share, and
the result then lies that far from its reflections.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from seisnet.core import Array, Note, Wavelet
from seisnet.wells.ties.synthetics import WellTrace
from seisnet.wells.ties.warping import Aligner

_REACH = 250  # ms
_SCATTER = 10  # ms, of the wells' shifts about the one that they share
_EVIDENCE = 6.0  # the gain in log-likelihood over the best shifts that are allowed
_ROOM = 30  # ms, for each well's own error and stretch
_FINDING = "would tie much better if moved by"


def far_shift_notes(
    traces: Mapping[str, WellTrace], shapes: Sequence[Wavelet], phases: Array, max_shift: float
) -> list[Note]:
    """A warning about all the wells together, or else about each such well.

    Args:
        traces: of the unmoved wells, by name.
        shapes: a wavelet for each channel that was not fitted to them.
        phases: the rotations in degrees that those may need.
        max_shift: in ms.
    """
    if max_shift >= _REACH:
        return []
    found = []
    for trace in traces.values():  # one at a time, since each holds its seismic at every lag
        aligner = Aligner(trace, _REACH / 1e3)
        found.append(aligner.phase_scan(shapes, phases))
    scans, lags = np.stack(found), 1e3 * aligner.lags
    allowed = scans[..., np.abs(lags) <= max_shift].max(axis=2)
    if len(traces) > 1 and (shift := _shared_shift(scans, lags, allowed)):
        return [_note("the wells", shift, "the seismic's datum and theirs")]
    phase = scans.max(axis=2).sum(axis=0).argmax()
    return [
        _note(f"well {name}", lags[scan.argmax()], "its datum and time-depth table", name)
        for name, scan, near in zip(traces, scans[:, phase], allowed.max(axis=1), strict=True)
        if scan.max() > near + _EVIDENCE
    ]


def is_far_shift(note: str) -> bool:
    return Note.of(note).topic == "tie" and _FINDING in note


def _shared_shift(scans: Array, lags: Array, allowed: Array) -> float | None:
    """The far shift that suits the wells together and that none of them refutes, if there is one.

    `scans` are (wells, phases, lags) log-likelihoods, and `allowed` their best within the bound.
    """
    shared = maximum_filter1d(scans, np.sum(np.abs(lags) <= _SCATTER)).sum(axis=0)
    phase, lag = np.unravel_index(shared.argmax(), shared.shape)
    near = np.abs(lags - lags[lag]) <= _SCATTER
    gains = scans[:, phase, near].max(axis=1) - allowed[:, allowed.sum(axis=0).argmax()]
    if gains.sum() < _EVIDENCE or gains.min() < -_EVIDENCE or np.median(gains) <= 0:
        return None
    return float(lags[near][scans[:, phase, near].argmax(axis=1)].mean())


def _note(subject: str, shift: float, suspects: str, well: str | None = None) -> Note:
    text = (
        f"Warning: {subject} {_FINDING} {shift:+.0f} ms. Check {suspects}, "
        f"or allow the move with tie.max_shift={round(abs(shift) + _ROOM, -1):.0f}."
    )
    return Note(text, "warning", "tie", well)
