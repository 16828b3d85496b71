"""New logs from the real ones: stretched, shifted, spliced and given extra beds."""

import numpy as np
import torch
from torch import Generator, Tensor
from torch.nn.functional import avg_pool1d

from seisnet.core import InputError, Survey
from seisnet.training.scaling import Scaling
from seisnet.training.simulation.geology import draw_logs
from seisnet.training.simulation.noise_model import correlation_root, smooth_noise
from seisnet.wells.lazy_volume import bridge_gaps

# Lengths are in seismic samples. The rates are for each `_STRETCH` of them.
_STRETCH = 320
_SPLICES, _BEDS = 2, 4
_SHIFT = 0.1  # standard deviation, as a share of the stretch
_BED_THICKNESS, _LEVEL_MEMORY = 7, 25
_GENERIC_SHARE = 0.8  # with next to no logs
_GENERIC_RMS = 0.55  # of what `draw_logs` gives


class PseudoWells:
    """Draws (batch, curves, output samples) logs in the network's units.

    So that a network cannot learn a few short logs by heart, a share that grows with their
    `scarcity` is turned upside down, has hard and soft exchanged, or is of no particular basin.
    `frequency` is the seismic's mean in Hz.
    """

    def __init__(self, survey: Survey, scaling: Scaling, scarcity: float, frequency: float) -> None:
        self._scarcity, self._period = scarcity, 1 / (frequency * survey.output_axis.interval)
        # Warping picks whole samples, so it is done finely and averaged afterwards.
        self._average = -(-4 // survey.upsample)
        self._fine = survey.upsample * self._average
        axis = survey.axis.upsampled(self._fine)
        logs = scaling.logs(survey, axis)
        if not any(np.isfinite(well).any(axis=1).all() for well in logs):
            raise InputError(f"No one training well has all of {', '.join(scaling.curves)}.")
        logs = _completed(logs)
        self._logs = torch.tensor(np.apply_along_axis(mirrored, -1, logs)).float().mT.contiguous()
        # Beyond its ends a log is made up, so there its beds may as well be soft as hard.
        flipped = torch.tensor(np.apply_along_axis(mirrored, -1, logs, self._fine)).float().mT
        self._both = torch.cat([self._logs, flipped]).flatten(0, 1)
        self._trend = torch.tensor(scaling.trend_on(axis).T / scaling.spread).float().contiguous()
        lag = min(_BED_THICKNESS * self._fine, axis.count - 1)
        # A new bed differs from its surroundings as real rocks a bed apart do, in all curves.
        self._contrasts = (self._logs[:, lag:] - self._logs[:, :-lag]).flatten(0, 1)
        samples = self._logs.flatten(0, 1).double().numpy()
        covariance = samples.T @ samples / len(samples) + 1e-9 * np.eye(samples.shape[1])
        root = np.sqrt(covariance.diagonal())[:, None] * correlation_root(covariance)
        self._mixing = torch.tensor(root / _GENERIC_RMS).float()

    def draw(self, batch: int, random: Generator) -> tuple[Tensor, Tensor]:
        """The logs, and the same without their extra beds."""
        generic = torch.rand(batch, generator=random) < _GENERIC_SHARE * self._scarcity**2
        _, samples, curves = self._logs.shape
        logs, plain = torch.empty(2, batch, curves, samples // self._average)
        for rows, make in ((generic, self._generic), (~generic, self._varied)):
            if count := int(rows.sum()):
                logs[rows], plain[rows] = make(count, random)
        return logs, plain

    def _generic(self, batch: int, random: Generator) -> tuple[Tensor, Tensor]:
        _, samples, curves = self._logs.shape
        drawn = draw_logs(batch * curves, samples // self._average, self._period, random)
        logs, plain = (self._mixing @ each.view(batch, curves, -1) for each in drawn)
        return logs, plain

    def _varied(self, batch: int, random: Generator) -> tuple[Tensor, Tensor]:
        wells, count, _ = self._logs.shape
        stretches = count / self._fine / _STRETCH
        samples = torch.arange(count)

        def normal(*shape: int) -> Tensor:
            return torch.randn(batch, *shape, generator=random)

        def uniform(*shape: int) -> Tensor:
            return torch.rand(batch, *shape, generator=random)

        cuts = round(1.5 * _SPLICES * max(stretches, 1))
        piece = (samples > 1.5 * count * uniform(cuts, 1)).sum(1)
        source = torch.randint(2 * wells, (batch, cuts + 1), generator=random).gather(1, piece)
        broad, fine = (smooth_noise(batch, count, span * self._fine, random) for span in (28, 5))
        overall = 0.15 * normal(1) / max(stretches, 1)
        times = torch.exp(0.3 * broad + 0.25 * fine + overall - 0.05).cumsum(1)
        shifts = _SHIFT * count / max(stretches, 1) * normal(cuts + 1)
        times = times - (times - samples).mean(1, keepdim=True) + shifts.gather(1, piece)
        times = (count - 1 - (count - 1 - times.abs()).abs()).clamp(0, count - 1).long()

        logs = self._both[source * count + times] * torch.exp(0.15 * normal(1, 1))
        strange, kind = uniform(1, 1) < self._scarcity, uniform(1, 1)
        logs = torch.where(strange & (kind < 2 / 3), logs.flip(1), logs)
        logs = torch.where(strange & (kind > 1 / 3), -logs, logs)
        # Rock that is moved keeps part of the compaction that it had.
        logs += uniform(1, 1) * (self._trend[times] - self._trend)

        beds = max(round(_BEDS * stretches), 1)
        top = count * uniform(beds)
        base = (top + _BED_THICKNESS * self._fine * normal(beds).exp()).clamp_max(count)
        picks = torch.randint(len(self._contrasts), (batch, beds, 16), generator=random)
        contrast = (self._contrasts[picks] * normal(beds, 16, 1)).sum(2) / 4
        contrast *= 1.5 * uniform(beds, 1)
        steps = logs.new_zeros(batch, count + 1, logs.shape[2])
        for edge, sign in ((top, 1), (base, -1)):
            steps.scatter_add_(1, edge.long()[..., None].expand_as(contrast), sign * contrast)
        bedded = logs + steps.cumsum(1)[:, :-1]
        return avg_pool1d(bedded.mT, self._average), avg_pool1d(logs.mT, self._average)


def _completed(logs: np.ndarray) -> np.ndarray:
    """(wells, curves, samples) `logs`, with the curves that some wells lack made up.

    Such a curve is a regression on the well's others, plus what that leaves at a complete well.
    """
    has = np.isfinite(logs).any(axis=2)
    logs, has = logs[has.any(axis=1)], has[has.any(axis=1)]
    complete = logs[has.all(axis=1)]
    samples = complete.swapaxes(1, 2)[np.isfinite(complete).all(axis=1)]
    for k in np.flatnonzero(~has.all(axis=1)):
        own, donor = has[k], np.apply_along_axis(mirrored, -1, complete[k % len(complete)])
        slopes = np.linalg.lstsq(samples[:, own], samples[:, ~own], rcond=0.01)[0].T
        logs[k, ~own] = donor[~own] + slopes @ (logs[k, own] - donor[own])
    return logs[np.isfinite(logs).any(axis=2).all(axis=1)]


def mirrored(log: np.ndarray, flipped_at_rate: int = 0) -> np.ndarray:
    """Gaps bridged, and the logged interval reflected to fill the trace.

    Given the log's samples for each of the seismic's, the reflection soon takes the other sign.
    """
    first, last = np.flatnonzero(np.isfinite(log))[[0, -1]]
    filled = np.pad(bridge_gaps(log[first : last + 1]), (first, len(log) - 1 - last), "symmetric")
    if not flipped_at_rate:
        return filled
    samples = np.arange(len(log))
    beyond = np.abs(samples - samples.clip(first, last)) / (_LEVEL_MEMORY * flipped_at_rate)
    edge = filled[samples.clip(first, last)] * np.exp(-beyond)
    return np.asarray(2 * edge - filled)
