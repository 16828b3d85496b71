"""Reflection coefficients. Sample k holds the contrast between k and k+1; the last is zero."""

from collections.abc import Sequence

import torch
from torch import Tensor
from torch.nn.functional import pad


def reflectivity(log_impedance: Tensor, exact: bool = True) -> Tensor:
    """Reflection coefficients at normal incidence.

    Args:
        log_impedance: (..., samples) ln(Z), with Z in any unit.
        exact: (Z2 - Z1) / (Z2 + Z1), which is tanh(Δln(Z) / 2); if false, Δln(Z) / 2.

    Returns:
        (..., samples). Sample k holds the contrast between k and k+1; the last is zero.

    Example:
        >>> import torch
        >>> reflectivity(torch.tensor([4000.0, 6000.0]).log())
        tensor([0.2000, 0.0000])
    """
    half_contrast = pad(torch.diff(log_impedance) / 2, (0, 1))
    return torch.tanh(half_contrast) if exact else half_contrast


def aki_richards_weights(angles: Tensor, vs_vp_squared: Tensor | float) -> Tensor:
    """Weights of Δln(Vp) / 2, Δln(Vs) / 2 and Δln(ρ) / 2, stacked on a new last axis.

    They are 1 + tan²θ, -8K sin²θ and 1 - 4K sin²θ, for `angles` θ in radians and K = (Vs/Vp)²,
    which broadcast. The same three numbers are the exponents of elastic impedance.
    """
    shear = 4 * vs_vp_squared * torch.sin(angles) ** 2
    return torch.stack(torch.broadcast_tensors(torch.cos(angles) ** -2, -2 * shear, 1 - shear), -1)


def aki_richards(vp: Tensor, vs: Tensor, density: Tensor, angles: Sequence[float]) -> Tensor:
    """Linearised P-P reflectivity, with the weights taken at the angle of incidence.

    Args:
        vp: (..., samples) P velocity in m/s.
        vs: (..., samples) S velocity in m/s, which may be zero.
        density: (..., samples) in g/cm³.
        angles: incidence in degrees.

    Returns:
        (..., angles, samples). Sample k holds the contrast between k and k+1; the last is zero.
    """
    logs = torch.stack([vp, vs, density], -1).unsqueeze(-3)
    upper, lower = logs[..., :-1, :], logs[..., 1:, :]
    total = upper + lower
    # Between two fluids the shear contrast is 0/0, and its weight is zero.
    contrast = (lower - upper) / total.clamp_min(1e-6)
    weights = aki_richards_weights(_radians(angles, vp), (total[..., 1] / total[..., 0]) ** 2)
    return pad((weights * contrast).sum(-1), (0, 1))


def zoeppritz(vp: Tensor, vs: Tensor, density: Tensor, angles: Sequence[float]) -> Tensor:
    """Exact P-P reflectivity. Past a critical angle it is complex, and its real part is given.

    This is the closed form of Aki and Richards (1980, eq. 5.39), with numerator and denominator
    multiplied by both shear velocities so that nothing is divided by them.

    Args:
        vp: (..., samples) P velocity in m/s.
        vs: (..., samples) S velocity in m/s, which may be zero.
        density: (..., samples) in g/cm³.
        angles: incidence in degrees, the same at every interface.

    Returns:
        (..., angles, samples). Sample k holds the contrast between k and k+1; the last is zero.
    """
    theta = _radians(angles, vp)
    vp, vs, density = vp.unsqueeze(-2), vs.unsqueeze(-2), density.unsqueeze(-2)
    # In units of the upper layer's Vp and density, the ray parameter is sin θ.
    vp2 = vp[..., 1:] / vp[..., :-1]
    rho2 = density[..., 1:] / density[..., :-1]
    vs1 = (vs[..., :-1] / vp[..., :-1]).clamp_min(_FLUID_VS)
    vs2 = (vs[..., 1:] / vp[..., :-1]).clamp_min(_FLUID_VS)
    p2, upper_p = torch.sin(theta) ** 2, torch.cos(theta)

    d = 2 * (rho2 * vs2**2 - vs1**2)
    dp2 = d * p2
    b, c = rho2 - dp2, 1 + dp2
    a = b - 1
    squares = (vp2**-2 - p2, 1 - p2 * vs1**2, 1 - p2 * vs2**2)
    # Complex arithmetic costs several times more, so the CPU checks whether it is needed.
    real = vp.device.type == "cpu" and all(bool((square > _GRAZING).all()) for square in squares)
    lower_p, upper_s, lower_s = (s.sqrt() if real else _complex_root(s) for s in squares)

    f = (b * vs2) * upper_s + (c * vs1) * lower_s
    hp2 = (a * vs1 - d * lower_p * upper_s) * p2
    even = upper_p * (b * f - d * lower_s * hp2)
    odd = c * lower_p * f + (a * vs2) * hp2
    coefficient = (even - odd) / (even + odd)
    return pad(coefficient if real else coefficient.real, (0, 1))


_FLUID_VS = 1e-9  # of Vp: keeps fluid over fluid from being 0/0
_GRAZING = 1e-14  # the root's slope is infinite at the critical angle itself


def _complex_root(square: Tensor) -> Tensor:
    root = square.abs().clamp_min(_GRAZING).sqrt()
    return torch.complex(root * (square >= 0), root * (square < 0))


def _radians(angles: Sequence[float], like: Tensor) -> Tensor:
    return torch.deg2rad(torch.tensor(list(angles), dtype=like.dtype, device=like.device))[:, None]
