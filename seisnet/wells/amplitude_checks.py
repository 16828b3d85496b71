"""Signs, in a sample of the traces, that the amplitudes are not plain reflections."""

import numpy as np

from seisnet.core import Array, Note, Survey
from seisnet.physics.mutes import is_muted

_SAMPLED_TRACES = 400
_OFFSET = 0.15  # of the RMS; from about here the solvers make false trends of it
_WILD = 8.0  # times the peak that nine traces in ten stay under; a bright spot gives less
_LOUD, _LONE = 1.5, 4.0  # times that peak, and times the peak of the traces beside it
_STEEPEST = 10  # samples a trace


def amplitude_warnings(survey: Survey) -> list[Note]:
    """Of an offset, as in a file of unsigned numbers, and of a trace that is far too loud."""
    traces, texts = survey.sample_traces(_SAMPLED_TRACES), []
    for channel, stack in enumerate(survey.seismic[traces].astype(np.float64).swapaxes(0, 1)):
        name = f"stack {channel + 1}" if survey.channels > 1 else "the seismic"
        heard = ~is_muted(stack)
        if not (recorded := stack[heard]).any():
            continue
        # Tapered, since a reflection that the window cuts in half has a mean of its own.
        mean = np.average(stack, weights=heard * np.hanning(stack.shape[1] + 2)[1:-1])
        if abs(mean) > _OFFSET * np.sqrt(np.mean(recorded**2)):
            texts.append(
                f"the mean of {name} is {mean:.3g}, beside a deviation of {recorded.std():.3g}, "
                "but reflections average zero. Subtract the offset, or check that the file holds "
                "amplitudes."
            )
        peaks = np.abs(stack).max(axis=1)
        ratio = peaks.max() / np.quantile(peaks[peaks > 0], 0.9, method="lower")
        trace, loudest = traces[peaks.argmax()], stack[peaks.argmax()]
        if ratio > _WILD or (ratio > _LOUD and _is_lone(survey, trace, channel, loudest)):
            texts.append(
                f"trace {trace + 1} of {name} peaks {ratio:.0f} times as high as "
                "most. The result may be wrong around any such spike; set those traces to zero."
            )
    return [Note(f"Warning: {text}", "warning", "seismic") for text in texts]


def _is_lone(survey: Survey, trace: int, channel: int, samples: Array) -> bool:
    """Whether the trace's peak is missing from its live neighbours, as no reflection would be."""
    sides = np.array([(0, -1), (0, 1), (-1, 0), (1, 0)])
    beside = np.setdiff1d(survey.geometry.neighbours(np.array(trace), sides), (-1, trace))
    if not len(beside):
        return False
    at = int(np.abs(samples).argmax())
    near = survey.seismic[beside][:, channel, max(at - _STEEPEST, 0) : at + _STEEPEST + 1]
    return bool(0 < _LONE * np.abs(near).max() < abs(samples[at]))
