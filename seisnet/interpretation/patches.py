"""Vertical sections of a survey, and the texture of patches on a lattice over them."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import resample_poly
from scipy.signal.windows import gaussian

from seisnet.core import Array, Geometry, Survey, TimeAxis
from seisnet.interpretation.settings import LabelSettings
from seisnet.interpretation.texture import PATCH_MULTIPLE, band_features

PIECE = 2048  # traces of a section that are worked on at a time
_BATCH_SAMPLES = 2**20
_NARROW_GAP = 4  # traces


def section_grid(geometry: Geometry) -> Array:
    """(sections, traces along each) trace indices: the inlines of a cube, or the one line."""
    return geometry.grid.T if geometry.grid.shape[1] == 1 else geometry.grid


def pieces_of(grid: Array, rows: range) -> list[tuple[int, int]]:
    """The row and first column of each piece of these rows of a `section_grid`."""
    return [(row, start) for row in rows for start in range(0, grid.shape[1], PIECE)]


def place_of(geometry: Geometry, trace: int) -> tuple[int, int]:
    """The row and column of a trace in `section_grid`."""
    return divmod(int(geometry.cells[trace]), section_grid(geometry).shape[1])


def typical_amplitude(survey: Survey) -> float:
    """The mean size of the first channel's live samples, from a sample of the traces."""
    samples = survey.seismic[survey.sample_traces(1000)][:, 0].astype(np.float64)
    live = samples[samples != 0]
    return (float(np.abs(live - live.mean()).mean()) if len(live) else 0) or 1.0


@dataclass(frozen=True, eq=False)
class Section:
    """Part of one section, in units of its survey's typical amplitude.

    Attributes:
        values: (n, samples), with dead and missing traces filled in.
        traces: (n,) index in the survey, -1 where there is none.
        live: (n,) whether each was recorded.
        first: column of its first trace in the whole section.
    """

    values: Array
    axis: TimeAxis
    traces: Array
    live: Array
    first: int

    @classmethod
    def read(
        cls, survey: Survey, row: int, start: int, stop: int, amplitude: float, interval: float
    ) -> "Section":
        """Columns `start` to `stop` of a row, as far as they exist, `interval` seconds apart."""
        start, axis = max(start, 0), survey.axis
        traces = section_grid(survey.geometry)[row, start:stop]
        values = np.zeros((len(traces), axis.count), np.float32)
        if (traces >= 0).any():
            values[traces >= 0] = survey.seismic[traces[traces >= 0]][:, 0] / np.float64(amplitude)
        live = np.count_nonzero(values, axis=1) > 0
        if not np.isclose(interval, axis.interval):
            ratio = Fraction(axis.interval / interval).limit_denominator(100)
            values = resample_poly(values, ratio.numerator, ratio.denominator, axis=1)
            axis = TimeAxis(axis.start, interval, values.shape[1])
        return cls(_filled(values, live), axis, traces, live, start)

    def sample_at(self, time: float) -> int:
        return int(
            np.clip(round((time - self.axis.start) / self.axis.interval), 0, self.axis.count - 1)
        )


@dataclass(frozen=True, eq=False)
class Textures:
    """The texture of n patches.

    Attributes:
        features: (n, values) effective singular values of all the sub-bands.
        energies, ranks: (n, bands) the norm of each band's values, and their sum divided by it.
        brightness: (n,) RMS amplitude.
    """

    features: Array
    energies: Array
    ranks: Array
    brightness: Array


@dataclass(frozen=True)
class Patches:
    """Cuts patches of `shape` (traces, samples) under a Gaussian taper, and measures them."""

    shape: tuple[int, int]
    interval: float
    kind: str
    device: torch.device

    @classmethod
    def of(cls, settings: LabelSettings, interval: float, device: torch.device) -> "Patches":
        width, height = (
            PATCH_MULTIPLE * max(1, round(size / PATCH_MULTIPLE))
            for size in (settings.patch_traces, settings.patch_time / (1e3 * interval))
        )
        return cls((width, height), interval, settings.features, device)

    @property
    def steps(self) -> tuple[int, int]:
        """Traces and samples between lattice points: a little less than the taper's σ."""
        return 3 * self.shape[0] // 16, 3 * self.shape[1] // 16

    def lattice(self, section: Section) -> tuple[Array, Array]:
        """Its columns and samples. Columns keep their places however the section was cut."""
        count, samples = section.values.shape
        columns = np.arange(min(-section.first % self.steps[0], count - 1), count, self.steps[0])
        return columns, np.arange(0, samples, self.steps[1])

    def windows(self, section: Section) -> Array:
        """A (traces, samples, *shape) view of the patch about each sample; edges are mirrored."""
        margins = [(size // 2, size // 2 - 1) for size in self.shape]
        return sliding_window_view(np.pad(section.values, margins, "reflect"), self.shape)

    def measure(self, section: Section, columns: Array, samples: Array) -> Textures:
        """The patches centred at `columns` and `samples`, which broadcast and are flattened."""
        columns, samples = (index.ravel() for index in np.broadcast_arrays(columns, samples))
        taper = np.outer(*(gaussian(size, size / 4, sym=False) for size in self.shape))
        weights = torch.tensor(taper, dtype=torch.float32, device=self.device)
        windows, parts = self.windows(section), []
        for part in np.array_split(
            np.arange(len(columns)), 1 + len(columns) * taper.size // _BATCH_SAMPLES
        ):
            patches = torch.from_numpy(windows[columns[part], samples[part]]).to(self.device)
            mean = (patches * weights).sum(dim=(1, 2), keepdim=True) / weights.sum()
            patches = (patches - mean) * weights
            bands = band_features(patches, self.kind)
            energies = torch.stack([band.norm(dim=1) for band in bands], dim=1)
            ranks = torch.stack([band.sum(dim=1) for band in bands], dim=1) / energies
            brightness = patches.norm(dim=(1, 2)) / weights.norm()
            measured = (torch.cat(bands, dim=1), energies, ranks.nan_to_num(1, 1), brightness)
            parts.append([values.cpu().numpy() for values in measured])
        return Textures(*map(np.concatenate, zip(*parts, strict=True)))


def _filled(values: Array, live: Array) -> Array:
    """Bridge narrow gaps and mirror the data into wide ones; left empty, they look like faults."""
    known, missing = np.flatnonzero(live), np.flatnonzero(~live)
    if not len(known):
        return values
    position = np.searchsorted(known, missing)
    before, after = known[np.maximum(position - 1, 0)], known[np.minimum(position, len(known) - 1)]
    nearest = np.where(missing - before <= after - missing, before, after)
    mirrored = np.clip(2 * nearest - missing, 0, len(live) - 1)
    share = ((missing - before) / np.maximum(after - before, 1))[:, None]
    narrow = (after > before) & (after - before <= _NARROW_GAP + 1)
    values[missing] = np.where(
        narrow[:, None],
        (1 - share) * values[before] + share * values[after],
        values[np.where(live[mirrored], mirrored, nearest)],
    )
    return values
