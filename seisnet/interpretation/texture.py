"""Texture as the effective singular values of sub-bands, and the similarity of two textures."""

import torch
from torch import Tensor

from seisnet.core import InputError
from seisnet.interpretation.subbands import TRANSFORMS

PATCH_MULTIPLE = 16  # every transform decimates by a divisor of this


def texture_features(patches: Tensor, kind: str = "curvelet") -> Tensor:
    """Features of texture, unchanged by a patch's mean and contrast.

    Each patch is centred, scaled to unit energy and split into sub-bands. The features are each
    band's singular values, zeroed beyond its effective rank.

    Args:
        patches: (n, traces, samples), the last two being multiples of 16.
        kind: `curvelet`, `gabor`, `wavelet`, `pyramid` or `amplitude`.

    Returns:
        (n, features). A constant patch gives zeros.
    """
    return torch.cat(band_features(patches, kind), dim=1)


def band_features(patches: Tensor, kind: str) -> list[Tensor]:
    """`texture_features`, as one (n, values) tensor for each sub-band."""
    if kind not in TRANSFORMS:
        raise InputError(f"features={kind} is unknown. Choose from {', '.join(TRANSFORMS)}.")
    if patches.ndim != 3 or any(size % PATCH_MULTIPLE for size in patches.shape[1:]):
        raise InputError(
            f"Patches have shape {tuple(patches.shape)}: give (n, traces, samples), the last two "
            f"being multiples of {PATCH_MULTIPLE}."
        )
    centred = (patches - patches[:, :1, :1]).double()  # exactly zero for a constant patch
    centred = centred - centred.mean(dim=(1, 2), keepdim=True)
    unit = centred / torch.linalg.vector_norm(centred, dim=(1, 2), keepdim=True).clamp_min(1e-300)
    bands = TRANSFORMS[kind](unit.to(torch.promote_types(patches.dtype, torch.float32)))
    return [effective_singular_values(band) for band in bands]


def effective_singular_values(matrices: Tensor) -> Tensor:
    """(n, rows, columns) to (n, the smaller): singular values, zero past the effective rank.

    That rank is exp(-Σ p ln p), with p the singular values divided by their sum.
    """
    values = torch.linalg.svdvals(matrices)
    shares = values / values.sum(dim=1, keepdim=True).clamp_min(torch.finfo(values.dtype).tiny)
    rank = torch.special.entr(shares).sum(dim=1, keepdim=True).exp()
    return values * (torch.arange(1, values.shape[1] + 1, device=values.device) <= rank + 1e-4)


def texture_similarity(first: Tensor, second: Tensor) -> Tensor:
    """Czekanowski similarity, 1 - |a - b|₁ / |a + b|₁, of every pair.

    Args:
        first: (n, features) from `texture_features`.
        second: (m, features) of the same kind.

    Returns:
        (n, m), from 0 to 1, which it is for equal features.
    """
    total = first.sum(dim=1)[:, None] + second.sum(dim=1)
    return 1 - torch.cdist(first, second, p=1) / total.clamp_min(torch.finfo(total.dtype).tiny)
