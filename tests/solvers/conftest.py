from dataclasses import replace

import numpy as np
import pytest
import torch
from scipy.ndimage import gaussian_filter

from seisnet.core import Case, Geometry, Survey, TimeAxis, Truth
from seisnet.datasets.common import add_noise, drill
from seisnet.physics import ForwardModel, ricker

ROCKS = np.array([[2000, 800, 2.0], [2600, 1400, 2.1], [2300, 950, 2.1], [3000, 1600, 2.3]])


def _layers(rows=1, columns=40, angles=(), vintages=1, upsample=1, wells=(), target=None):
    """Four dipping rocks under wavelets that differ by channel. Later vintages soften the third."""
    axis, geometry = TimeAxis(1.0, 0.004, 64), Geometry.regular(rows, columns, 25)
    fine = axis.upsampled(upsample)
    row, column = np.divmod(np.arange(rows * columns)[:, None], columns)
    depth = np.arange(fine.count) / upsample - 0.1 * column - 0.2 * row
    rock = np.searchsorted([14, 28, 42], depth)
    vp, vs, density = np.moveaxis(ROCKS[rock], -1, 0)
    truth = {"vp": vp, "vs": vs, "density": density, "impedance": vp * density}
    channels = len(angles) or vintages
    survey = Survey(
        np.zeros((geometry.count, channels, axis.count), np.float32),
        axis,
        geometry,
        wells=drill(truth, fine, wells),
        wavelets=tuple(ricker(30 - 3 * k * bool(angles), fine.interval) for k in range(channels)),
        background={
            name: np.exp(gaussian_filter(np.log(values), (0, 6 * upsample)))[:, ::upsample]
            for name, values in truth.items()
        },
        angles=angles,
        target_name="elastic" if angles else "impedance",
        upsample=upsample,
    )
    properties = [vp, vs, density]
    if not angles:
        properties = [vp * density * np.where(rock == 2, 0.9**k, 1) for k in range(vintages)]
        truth |= {f"impedance_{k}": values for k, values in enumerate(properties, 1)}
    clean = ForwardModel.for_survey(survey)(torch.tensor(np.log(np.stack(properties, 1))).float())
    seismic = add_noise(clean.numpy(), 12, np.random.default_rng(0))
    survey = replace(survey, seismic=seismic, target_name=target or survey.target_name)
    truth["classes"] = rock + 1
    classes = ROCKS.tolist() if survey.target_name == "elastic" else ROCKS[:, 0] * ROCKS[:, 2]
    return Case(survey, Truth(volumes=truth, axis=fine), tuple(classes))


@pytest.fixture(scope="session")
def layers():
    return _layers


@pytest.fixture(scope="session")
def gain():
    """The RMS error of a result's logarithm, as a share of the background's."""

    def share(result, case, name="impedance", traces=slice(None)):
        background = case.survey.background_at((name.rstrip("_123"),), traces)[:, 0]
        truth = case.truth.volumes[name][traces]
        errors = [np.log(values / truth) for values in (result.volumes[name][traces], background)]
        return np.linalg.norm(errors[0]) / np.linalg.norm(errors[1])

    return share
