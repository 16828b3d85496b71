"""The Marmousi2 benchmark cases (Martin, Wiley and Marfurt 2006; CC BY 4.0)."""

import tarfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
import segyio
import segyio._segyio  # tools.native uses it without importing it
import torch
from scipy.ndimage import gaussian_filter1d

from seisnet.core import Array, Case, Geometry, InputError, Survey, TimeAxis, Truth
from seisnet.core.target import ELASTIC_CURVES, Target
from seisnet.datasets.common import add_noise, data_file, data_root, drill
from seisnet.physics import (
    ElasticReference,
    ForwardModel,
    elastic_impedance,
    ormsby,
    reflectivity,
    rotate_phase,
)

MODEL_FILES = {
    "vp": "MODEL_P-WAVE_VELOCITY_1.25m.segy",
    "vs": "MODEL_S-WAVE_VELOCITY_1.25m.segy",
    "density": "MODEL_DENSITY_1.25m.segy",
}
_DEPTH_STEP, _DEPTH_SAMPLES, _KEEP_EVERY, _TRACES = 1.25, 2801, 5, 2721
_UPSAMPLE = 6
_SEISMIC_AXIS = TimeAxis(0.62, 0.006, 313)
_AXIS = _SEISMIC_AXIS.upsampled(_UPSAMPLE)
_WAVELET = ormsby((5, 10, 60, 80), _AXIS.interval, 201)
_TEN_WELLS = tuple(np.rint(np.linspace(0, _TRACES - 1, 10)).astype(int))
_ANGLES = (0.0, 10.0, 20.0, 30.0)


def marmousi2(seed: int = 0, snr_db: float = 15.0) -> Case:
    """Ten wells, the wavelet given, white noise drawn from `seed`."""
    volumes = _acoustic()
    clean = _model(volumes["impedance"][:, None])
    case = _case(add_noise(clean, snr_db, np.random.default_rng(seed)), volumes, _TEN_WELLS)
    return replace(case, survey=replace(case.survey, wavelets=(_WAVELET,)))


def marmousi2_few_wells(seed: int = 0) -> Case:
    """Four wells and no wavelet."""
    return _case(marmousi2(seed).survey.seismic[:], _acoustic(), (340, 1020, 1700, 2380))


def marmousi2_mismatch(seed: int = 0) -> Case:
    """A stand-in for migrated data: a rotated wavelet that decays with time, and is not given."""
    volumes, half = _acoustic(), _WAVELET.centre
    responses = np.zeros((_AXIS.count, _AXIS.count + 2 * half))
    for sample, depth in enumerate(np.linspace(0, 1, _AXIS.count)):
        wavelet = ormsby((5, 10, 60 - 30 * depth, 80 - 35 * depth), _AXIS.interval, 2 * half + 1)
        responses[sample, sample : sample + 2 * half + 1] = rotate_phase(wavelet, 40).samples
    coefficients = reflectivity(torch.from_numpy(np.log(volumes["impedance"]))).numpy()
    clean = gaussian_filter1d(coefficients @ responses[:, half:-half:_UPSAMPLE], 3, axis=0)
    noisy = add_noise(clean, 10, np.random.default_rng(seed), smoothing=(2, 1))
    return _case(1000 * noisy[:, None], volumes, _TEN_WELLS)


def marmousi2_elastic(seed: int = 0, target: str = "elastic_impedance") -> Case:
    """Four angle stacks: from elastic impedance, or by exact Zoeppritz for `target="elastic"`."""
    logs = {name: model_in_time(data_root().resolve(), name) for name in ELASTIC_CURVES}
    volumes = {**logs, **_acoustic()}
    if target == "elastic":
        clean = _model(np.stack([logs[name] for name in ELASTIC_CURVES], axis=1), "zoeppritz")
    else:
        vp, vs, density = (logs[name] for name in ELASTIC_CURVES)
        reference = ElasticReference.mean_of(vp, vs, density)
        impedances = elastic_impedance(vp, vs, density, _ANGLES, reference).astype(np.float32)
        names = Target.named("elastic_impedance", _ANGLES).curves
        volumes |= dict(zip(names, impedances.swapaxes(0, 1), strict=True))
        clean = _model(impedances)
    rng = np.random.default_rng(seed)
    noisy = np.stack([add_noise(stack, 15, rng) for stack in clean.swapaxes(0, 1)], axis=1)
    case = _case(noisy, volumes, _TEN_WELLS)
    survey = replace(case.survey, wavelets=(_WAVELET,) * 4, angles=_ANGLES, target_name=target)
    return replace(case, survey=survey)


def _case(seismic: Array, volumes: dict[str, Array], well_traces: tuple[int, ...]) -> Case:
    geometry = Geometry.regular(1, _TRACES, _DEPTH_STEP * _KEEP_EVERY)
    wells = drill(volumes, _AXIS, well_traces)
    survey = Survey(seismic, _SEISMIC_AXIS, geometry, wells, upsample=_UPSAMPLE)
    return Case(survey, Truth(volumes=volumes, axis=_AXIS))


def _model(properties: Array, kind: str = "convolution") -> Array:
    forward = ForwardModel(torch.tensor(_WAVELET.samples)[None], _UPSAMPLE, kind, _ANGLES)
    chunks = torch.from_numpy(properties).split(128)
    return torch.cat([forward(chunk.double().log()).contiguous() for chunk in chunks]).numpy()


def _acoustic() -> dict[str, Array]:
    vp, density = (model_in_time(data_root().resolve(), name) for name in ("vp", "density"))
    return {"impedance": vp * density, "density": density}


@lru_cache(maxsize=3)
def model_in_time(root: Path, name: str) -> Array:
    """`vp`, `vs` or `density`, (2721, 1878) at 1 ms from 620 ms; cached for each data `root`."""
    vp = _read_model(root, "vp")
    delays = 2 * _DEPTH_STEP / vp.astype(np.float64)
    times = np.cumsum(delays, axis=1) - delays
    pairs = zip(times, vp if name == "vp" else _read_model(root, name), strict=True)
    return np.array([np.interp(_AXIS.times, *pair) for pair in pairs], np.float32)


@lru_cache(maxsize=2)
def _read_model(root: Path, name: str) -> Array:
    """Every fifth trace of one model file, streamed from its archive."""
    path = data_file(f"marmousi2/{MODEL_FILES[name]}.tar.gz", "Run `seisnet fetch marmousi2`")
    record = 240 + 4 * _DEPTH_SAMPLES
    try:
        with tarfile.open(path, "r|gz") as archive:
            member = archive.next()
            stream = archive.extractfile(member) if member else None
            if stream is None:
                raise ValueError("it holds no file")
            stream.read(3600)
            kept = b"".join(stream.read(_KEEP_EVERY * record)[240:record] for _ in range(_TRACES))
        words = np.frombuffer(kept, np.float32).reshape(_TRACES, _DEPTH_SAMPLES)
    except (tarfile.TarError, OSError, EOFError, ValueError) as error:
        raise InputError(
            f"{path} is damaged ({error}). Run `seisnet fetch marmousi2 overwrite=true`."
        ) from None
    return np.asarray(segyio.tools.native(words, segyio.SegySampleFormat.IBM_FLOAT_4_BYTE))
