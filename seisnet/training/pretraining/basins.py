"""Generated sections: formations that thicken, pinch out, are eroded, change and are faulted."""

import numpy as np
import torch
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array
from seisnet.training.simulation.geology import draw_logs

FINE = 4  # values in each sample of the seismic
_COLUMN = 512  # samples of rock, from which each formation takes its beds
_FACIES = 3  # columns that mix, in shares that change along the line
_ROOM = 80  # samples of rock beyond each end, for faults to bring in


def draw_basin(traces: int, samples: int, period: float, rng: np.random.Generator) -> Array:
    """(2, traces, samples x FINE): ln(impedance) less its mean, and a second, unlogged property.

    `period` is the seismic's, in samples.
    """
    times = np.arange((samples + 2 * _ROOM) * FINE, dtype=np.float32) / FINE - _ROOM
    random = torch.Generator().manual_seed(int(rng.integers(2**62)))
    columns = draw_logs(2 + _FACIES, FINE * _COLUMN, FINE * period, random)[0][:, 0].numpy()
    columns /= columns.std(axis=1, keepdims=True)
    deformed = np.exp(rng.uniform(-1.2, 1.4))
    faults = rng.uniform(0.05, 0.95, rng.poisson(deformed)) * traces
    reach = traces * np.exp(rng.uniform(-2.2, -0.8))  # over which the rock changes
    usual, varied = period * np.exp(rng.uniform(0, 1.6)), np.exp(rng.uniform(-1.9, -0.2))
    contrast, bedded = np.exp(rng.uniform(-3.2, -1.5)), np.exp(rng.uniform(-3.7, -2.2))
    own, graded = np.exp(rng.uniform(-1.6, 0.3)), rng.uniform() < 0.4

    def sideways() -> Array:
        return wander(traces, reach, rng)

    rock = np.zeros((2, traces, len(times)), np.float32)
    relief = wander(traces, traces / 3, rng) + rng.normal() * np.linspace(-1, 1, traces)
    relief *= 0.1 * traces * deformed * rng.uniform()
    top, level = relief - relief.max() - _ROOM, 0.0
    while top.min() < times[-1]:
        mean = min(usual * np.exp(0.9 * rng.normal()), 0.4 * _COLUMN)
        # Sediment fills the lows, and is thicker on one side of a fault that moved meanwhile.
        change = sideways() - 0.5 * np.tanh((top - top.mean()) / 30)
        for fault in faults[rng.uniform(size=len(faults)) < 0.25]:
            change += rng.normal() * np.tanh(np.arange(traces) - fault)
        swing = varied * min(2 * period / mean, 1) ** 0.6 * np.exp(0.6 * rng.normal())
        thickness = mean * np.exp((swing * change).clip(-2, 1.5))
        if pinched := mean < 3 * period and rng.uniform() < 0.25:
            thickness = mean * np.maximum(change + rng.normal(0, 0.7), 0).clip(0, 2.5)
        thickness = np.clip(thickness, 1e-3, 0.9 * _COLUMN).astype(np.float32)[:, None]
        step = contrast * np.clip(rng.standard_t(4), -4, 4) * (1 + pinched * rng.uniform())
        value = float(np.clip(0.5 * level + step, -0.65, 0.65))
        level = level if pinched else value

        span = slice(*np.searchsorted(times, [top.min(), (top + thickness[:, 0]).max()]))
        below = times[span] - top.astype(np.float32)[:, None]
        ages = _ages(below, thickness, mean, rng)
        rows = (FINE * (ages + rng.uniform(0, _COLUMN))).astype(np.int32) % columns.shape[1]
        beds, strength = columns[:, rows], bedded * np.exp(0.4 * rng.normal())
        local = sum(sideways().astype(np.float32)[:, None] * each for each in beds[2:])
        layer = strength * (beds[0] + own * local / _FACIES**0.5) / np.hypot(1, own)
        layer += value + own * (0.03 + 0.15 * abs(value) + 0.1 * contrast) * sideways()[:, None]
        layer += strength * rng.normal() * (2 * below / thickness - 1).clip(-1, 1)
        second = 0.6 * contrast * rng.normal() + strength * beds[1]
        ramp = 0.6 * period * rng.uniform() ** 2 if graded or rng.uniform() < 0.2 else 0
        share = np.clip(below / max(ramp, 1 / FINE), 0, 1)
        for values, new in zip(rock[..., span], (layer, second), strict=True):
            values += share * (new - values)
        # What lies beneath is filled too, so that a gradual top has something to start from.
        rock[..., span.stop :] = rock[..., max(span.stop - 1, 0), None]
        top = top + thickness[:, 0]

    inside = slice(_ROOM * FINE, -_ROOM * FINE)
    rock = _faulted(rock, faults, period, rng)[..., inside]
    rock[0] += rng.uniform(0, 0.002) * times[inside]  # compaction
    return np.asarray(rock - rock.mean(axis=(1, 2), keepdims=True))


def wander(count: int, reach: float, rng: np.random.Generator) -> Array:
    """(count,) of unit variance, changing over about `reach` steps and a little over fewer."""
    frequencies = np.fft.rfftfreq(size := 4 * count)
    amplitudes = (1 + (2 * np.pi * reach * frequencies) ** 2) ** -rng.uniform(0.8, 1.3)
    amplitudes *= np.exp(-((8 * frequencies) ** 2))
    white = np.fft.rfft(rng.standard_normal(size))
    return np.fft.irfft(white * amplitudes / np.sqrt(np.mean(amplitudes**2)))[:count]


def _ages(below: Array, thickness: Array, mean: float, rng: np.random.Generator) -> Array:
    """The place in its column, in samples, of what lies (traces, n) `below` a formation's top."""
    kind = rng.choice(["even", "onlapping", "eroded", "prograding"], p=[0.5, 0.17, 0.21, 0.12])
    if kind == "onlapping":
        return below
    if kind == "eroded":
        return below - thickness
    advance = rng.normal() * mean * np.linspace(0, 1, len(below))[:, None]
    return below * (mean / thickness).clip(0, 8) + advance * (kind == "prograding")


def _faulted(rock: Array, faults: Array, period: float, rng: np.random.Generator) -> Array:
    _, traces, count = rock.shape
    times, across = np.arange(count), np.arange(traces)[:, None]
    moved = np.zeros((traces, count))
    for fault in faults:
        side = across - fault - 0.04 * rng.normal() * (times - count / 2)
        growing = np.clip(2 * times / count - rng.uniform(-2, 1), 0, 1)
        throw = FINE * period * rng.laplace() * growing
        moved += throw * np.sign(side) / 2 * np.exp(-np.abs(side) / (traces * rng.uniform(0.2, 2)))
    source = (times + gaussian_filter1d(moved, 0.5, axis=0)).round().clip(0, count - 1)
    return np.take_along_axis(rock, source.astype(np.int32)[None], axis=2)
