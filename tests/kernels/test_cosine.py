import pytest
import torch

from seisnet.kernels.cosine import (
    cosine_transform,
    cosine_transform_by_fft,
    cosine_transform_reference,
)


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize("transform", [cosine_transform, cosine_transform_by_fft])
def test_the_fast_transform_is_its_twin(transform, inverse):
    volume = torch.randn(1, 8, 2, 13, generator=torch.Generator().manual_seed(0))
    torch.testing.assert_close(
        transform(volume, (3, 1, 0), inverse),
        cosine_transform_reference(volume, (3, 1, 0), inverse),
    )
