import numpy as np
import pytest
import torch
from curvelets.torch import UDCT

from seisnet.core import InputError
from seisnet.interpretation import texture_features, texture_similarity
from seisnet.interpretation.subbands import TRANSFORMS, curvelet_bands, gabor_bands, pyramid_bands
from seisnet.interpretation.texture import effective_singular_values

PATCHES = torch.randn(3, 64, 32, generator=torch.Generator().manual_seed(0))


def test_the_batched_transform_is_that_of_the_curvelets_package():
    scales = UDCT((64, 32), num_scales=4, wedges_per_direction=3).forward(PATCHES[1])
    expected = [wedge for scale in scales for direction in scale for wedge in direction]
    for band, wedge in zip(curvelet_bands(PATCHES), expected, strict=True):
        torch.testing.assert_close(band[1], wedge.to(band.dtype))


def test_a_plane_wave_excites_the_gabor_filter_tuned_to_it():
    wave = torch.cos(2 * torch.pi * torch.arange(32) / 8).expand(1, 32, 32)
    assert np.argmax([band.norm() for band in gabor_bands(wave)]) == 6  # second scale, no dip


def test_pyramid_levels_halve_and_keep_the_mean():
    levels = pyramid_bands(torch.full((1, 32, 16), 2.0))
    torch.testing.assert_close(levels[-1], torch.full((1, 4, 2), 2.0))


@pytest.mark.parametrize(
    ("values", "kept"),
    [([4, 2, 1, 1], [4, 2, 1, 0]), ([3, 3, 3, 3], [3, 3, 3, 3]), ([9, 1, 0, 0], [9, 0, 0, 0])],
)
def test_values_past_the_effective_rank_are_dropped(values, kept):
    # The effective ranks are 2^1.75 = 3.36, 4 and 1.38.
    rotation = torch.linalg.qr(PATCHES[0, :6, :4]).Q
    found = effective_singular_values((rotation * torch.tensor(values))[None])
    np.testing.assert_allclose(found[0], kept, atol=1e-5)


def test_similarity_by_hand():
    features = torch.tensor([[3.0, 1, 0], [1, 1, 2], [0, 0, 0]])
    expected = [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]]
    np.testing.assert_allclose(texture_similarity(features, features), expected)


@pytest.mark.parametrize("kind", TRANSFORMS)
@pytest.mark.parametrize("device", ["cpu", pytest.param("cuda", marks=pytest.mark.cuda)])
def test_contrast_polarity_and_offset_change_nothing(kind, device):
    changed = texture_features(7 - 1000 * PATCHES.to(device), kind).cpu()
    similarity = texture_similarity(texture_features(PATCHES, kind), changed)
    assert similarity.diagonal().min() > 0.9999 > similarity[0, 1]
    assert not texture_features(torch.full((1, 16, 16), 0.1), kind).any()


def test_bad_patches_and_kinds_are_named():
    with pytest.raises(InputError, match="multiples of 16"):
        texture_features(torch.ones(1, 20, 16))
    with pytest.raises(InputError, match="features=haar"):
        texture_features(PATCHES, "haar")
