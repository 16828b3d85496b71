"""Marmousi2 as data that our forward model did not make, with wells as flawed as real ones."""

import tempfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import torch
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from seisnet.core import Array, Case, Geometry, InputError, Survey, TimeAxis, Truth
from seisnet.datasets.common import add_noise, data_root
from seisnet.datasets.marmousi2 import model_in_time
from seisnet.io import write_csv
from seisnet.physics import reflectivity
from seisnet.physics.multiples import layer_response
from seisnet.wells import read_wells

_STEP = 4  # traces and samples of the 1 ms model, for each that is kept
_AXIS = TimeAxis(0.62, 0.004, 469)
_FINE = _AXIS.upsampled(_STEP)
_CORNERS, _PHASE, _QUALITY = (3, 9, 55, 90), -25.0, 90.0  # Hz, degrees, Q
_TRANSFORM = 4096  # samples: multiples that come later than this are too weak to wrap around
_WELLS, _CHECKSHOTS = (40, 190, 340, 490, 640), 8
_TOP, _LOG_STEP = 465.0, 0.5  # m: the depth of the first sample, and between a log's rows
_LAS_HEADER = """~Version
VERS. 2.0 :
WRAP. NO :
~Well
NULL. -999.25 :
~Curve
DEPT.m :
DT.us/m :
RHOB.g/cm3 :
~ASCII"""


def marmousi2_rough(seed: int = 0) -> Case:
    """Multiples, absorption, an unknown gain and five flawed depth logs; nothing else is given.

    `seed` draws the noise, and each well's extent, log errors and checkshot errors.
    """
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"data.seed={seed}: give a whole number, at least 0.")
    noise_rng, *well_rngs = np.random.default_rng(seed).spawn(1 + len(_WELLS))
    vp, density, clean = _earth(data_root().resolve())
    seismic = 2000 * add_noise(clean, 9, noise_rng, smoothing=(1.2, 0.7))
    survey = Survey(seismic[:, None], _AXIS, Geometry.regular(1, len(seismic), 25.0))
    with tempfile.TemporaryDirectory() as name:  # through files, to be read as a user's wells are
        folder, rows = Path(name), []
        for number, (trace, rng) in enumerate(zip(_WELLS, well_rngs, strict=True), 1):
            las, table = folder / f"W{number}.las", folder / f"W{number}_checkshots.csv"
            _write_well(las, table, vp[trace], density[trace], rng)
            rows.append((las.stem, las.name, table.name, trace + 1))
        write_csv(folder / "wells.csv", ("name", "las", "time_depth", "trace"), rows)
        wells, _ = read_wells(folder / "wells.csv", survey)
    volumes = {
        name: gaussian_filter1d(model, 1.2, mode="nearest")[:, ::_STEP].copy()
        for name, model in (("impedance", vp * density), ("density", density))
    }
    return Case(replace(survey, wells=wells), Truth(volumes=volumes, axis=_AXIS, window=(1.0, 2.2)))


@lru_cache(maxsize=1)
def _earth(root: Path) -> tuple[Array, Array, Array]:
    """Vp and density at 1 ms, and the seismic before its noise; each (traces, samples)."""
    vp, density = (model_in_time(root, name)[::_STEP, : _FINE.count] for name in ("vp", "density"))
    frequencies = np.fft.rfftfreq(_TRANSFORM, _FINE.interval)
    frequencies = frequencies[frequencies <= _CORNERS[-1]]
    delay = np.exp(-np.pi * frequencies * _FINE.interval * (2j + 1 / _QUALITY))
    wavelet = np.interp(frequencies, _CORNERS, (0, 1, 1, 0)) * np.exp(1j * np.radians(_PHASE))
    response = layer_response(reflectivity(torch.tensor(vp * density).log()).numpy(), delay)
    clean = np.fft.irfft(response * wavelet, _TRANSFORM)[:, : _FINE.count : _STEP]
    clean = gaussian_filter1d(clean, 1.2, axis=0)
    return vp, density, clean / np.sqrt(gaussian_filter(clean**2, (len(clean) / 6, 70)))


def _write_well(
    las: Path, table: Path, vp: Array, density: Array, rng: np.random.Generator
) -> None:
    """The log and checkshots of a well through (samples,) `vp` and `density` at 1 ms."""
    thickness = vp.astype(np.float64) * _FINE.interval / 2
    depths = _TOP + np.cumsum(thickness) - thickness / 2 - thickness[0] / 2
    shares = rng.uniform(0.05, 0.25), rng.uniform(0.8, 0.98)
    top, base = np.ceil(np.interp(shares, np.linspace(0, 1, len(depths)), depths))
    rows = np.arange(top, base, _LOG_STEP)

    def error(size: float, metres: float) -> Array:
        noise = gaussian_filter1d(rng.standard_normal(len(rows)), metres / _LOG_STEP)
        return size * noise / noise.std()

    slowness = np.interp(rows, depths, 1e6 / vp) / 1.02 / (1 + error(0.02, 2) + error(0.015, 100))
    weighed = np.interp(rows, depths, density) * (1 + error(0.02, 3))
    np.savetxt(
        las, np.column_stack([rows, slowness, weighed]), "%.5f", header=_LAS_HEADER, comments=""
    )
    shots = np.linspace(rows[0], rows[-1], _CHECKSHOTS)
    times = 1e3 * np.interp(shots, depths, _FINE.times)
    times += rng.uniform(-10, 10) + rng.normal(0, 2, _CHECKSHOTS)
    write_csv(table, ("md (m)", "twt (ms)"), zip(shots.tolist(), times.tolist(), strict=True))
