"""Given wavelets whose scale is not the seismic's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seisnet.core import Survey, Wavelet
from seisnet.wells.ties.synthetics import WellTrace
from seisnet.wells.wavelets.choice import WaveletChoice
from seisnet.wells.wavelets.fit import amplitude_ratio, gain_over
from seisnet.wells.wavelets.spectra import scaled_without_wells

# The seismic's strength over its synthetic's, within which a wavelet's scale may be meant. Noise
# explains some of it; a wavelet that was normalised gets no more room than that.
_NORMALISED, _ANY = (0.6, 1.7), (0.1, 10.0)
_WITHOUT_WELLS = (0.003, 30.0)  # beyond this, the reflectivity would be nothing like rock's


def with_arbitrary_scales(choices: Sequence[WaveletChoice], survey: Survey) -> list[WaveletChoice]:
    """`choices`, with the given wavelets marked for scaling if one's scale is plainly arbitrary.

    All are scaled together, or the stacks would no longer balance.
    """
    settled = survey.preparation.wavelets if survey.preparation else ()
    given = {
        channel: choice.shape
        for channel, choice in enumerate(choices[: max(len(survey.angles), 1)])
        if choice.kind == "fixed" and choice.shape and choice.shape not in settled
    }
    found = (WellTrace.of(well, survey, None) for well in survey.wells if given)
    traces = [trace for trace in found if trace]
    if not any(_is_arbitrary(shape, channel, survey, traces) for channel, shape in given.items()):
        return list(choices)
    return [replace(c, kind="scaled", arbitrary=True) if c.kind == "fixed" else c for c in choices]


def _is_arbitrary(shape: Wavelet, channel: int, survey: Survey, traces: list[WellTrace]) -> bool:
    if traces:
        sizes = np.abs(shape.samples).max(), np.linalg.norm(shape.samples)
        low, high = _NORMALISED if np.isclose(sizes, 1, atol=0.01).any() else _ANY
        ratio = amplitude_ratio(traces, channel, shape)
    else:
        seismic = survey.seismic[survey.sample_traces(64)][:, channel]
        if not seismic.any():
            return False
        scaled = scaled_without_wells(shape, seismic.astype(float), survey.axis.interval)
        low, high = _WITHOUT_WELLS
        ratio = gain_over(scaled, shape)
    return 0 < ratio < low or ratio > high
