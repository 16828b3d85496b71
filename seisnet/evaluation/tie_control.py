"""What the tie reaches where it should fail: shifts, stretch and a free wavelet fit much."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.signal import correlate

from seisnet.core import Array, Geometry, InputError, Survey, Tie, Well
from seisnet.wells import prepare

_DRAWS, _MOST_WELLS, _CANDIDATES = 3, 9, 64
_ALIKE = 0.7  # a trace that correlates with a well's own this well shows the same layers


def wrong_trace_ties(survey: Survey) -> dict[str, Any]:
    """The mean correlation of a prepared survey's wells when all are put at wrong traces.

    The whole tie is repeated with the survey's settings, the estimate of the wavelet included.
    A wrong trace is one of the further half. In a small or flat survey that may be no different
    from the right one, and it is then reversed in time.

    Returns:
        `correlation`, the median of the `draws`, and the share of the traces that were
        `reversed`; nothing if no well is tied.
    """
    ties = {tie.well: tie for tie in survey.ties[:: len(survey.ties) // _MOST_WELLS + 1]}
    if not ties:
        return {}
    rng, live = np.random.default_rng(0), survey.sample_traces(_CANDIDATES)
    places, found, reversals = survey.geometry.positions(live), [], 0
    if survey.preparation and survey.preparation.done:  # training may have refined the wavelets
        survey = replace(survey, wavelets=survey.preparation.wavelets)
    try:
        raw = survey.unprepared()
        wells = [well for well in raw.wells if well.name in ties]
        for _ in range(_DRAWS if wells else 0):
            seismic = []
            for well in wells:
                own = survey.geometry.positions(np.array(well.trace))
                further = np.argsort(np.linalg.norm(places - own, axis=-1))[len(live) // 2 :]
                trace = survey.seismic[live[rng.choice(further, 1)]][0]
                seismic.append(_unlike(trace, ties[well.name]))
                reversals += seismic[-1] is not trace
            if tied := prepare(_stand_in(raw, wells, seismic), background="none").ties:
                found.append(float(np.mean([tie.correlation for tie in tied])))
    except (InputError, np.linalg.LinAlgError):  # a wrong trace may be muted where the logs are
        pass
    if not found:
        return {}
    share = reversals / (_DRAWS * len(wells))
    return {"correlation": float(np.median(found)), "draws": found, "reversed": share}


def _unlike(trace: Array, tie: Tie) -> Array:
    """(channels, samples) `trace`, reversed in the tie's window if it resembles the well's own."""
    used = np.flatnonzero(np.isfinite(tie.synthetic))
    if not len(used):
        return trace
    window = slice(used[0], used[-1] + 1)
    other, own = trace[0, window].astype(np.float64), tie.seismic[window]
    if correlate(other, own).max() > _ALIKE * np.linalg.norm(other) * np.linalg.norm(own):
        trace = trace.copy()
        trace[:, window] = trace[:, window][:, ::-1]
    return trace


def _stand_in(raw: Survey, wells: list[Well], seismic: list[Array]) -> Survey:
    """A survey of one trace for each well, which is prepared as `raw` was."""
    return Survey(
        np.stack(seismic),
        raw.axis,
        Geometry.line(len(wells)),
        tuple(replace(well, trace=k, path=None, tops={}) for k, well in enumerate(wells)),
        raw.wavelets,
        angles=raw.angles,
        target_name=raw.target_name,
        upsample=raw.upsample,
        preparation=raw.preparation,
    )
