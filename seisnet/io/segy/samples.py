"""Sample formats: decoding them, and noticing floats that are flagged as the other kind."""

import numpy as np

from seisnet.core import Array

IBM, IEEE = 1, 5
FORMATS = {
    IBM: ("f4", "IBM float"),
    2: ("i4", "32-bit integer"),
    3: ("i2", "16-bit integer"),
    IEEE: ("f4", "IEEE float"),
    6: ("f8", "IEEE double"),
    7: ("i3", "24-bit integer"),
    8: ("i1", "8-bit integer"),
    9: ("i8", "64-bit integer"),
    10: ("u4", "unsigned 32-bit integer"),
    11: ("u2", "unsigned 16-bit integer"),
    12: ("u8", "unsigned 64-bit integer"),
    15: ("u3", "unsigned 24-bit integer"),
    16: ("u1", "unsigned 8-bit integer"),
}


def width_of(code: int) -> int:
    return int(FORMATS[code][0][1])


def decode(data: Array, code: int, order: str, samples: slice, out: Array) -> None:
    """Convert `samples` of (n, bytes) `data` into (n, samples) float32 `out`."""
    kind = FORMATS[code][0]
    if kind[1] == "3":
        triples = data.reshape(len(data), -1, 3)[:, samples, :: 1 if order == ">" else -1]
        high = triples[..., 0].view(kind[0] + "1").astype(np.int32)
        out[:] = high * 65536 + triples[..., 1].astype(np.int32) * 256 + triples[..., 2]
    elif code == IBM:
        _decode_ibm(data.view(order + "i4")[:, samples], out)
    else:
        with np.errstate(over="ignore", invalid="ignore"):
            out[:] = data.view(order + kind)[:, samples]


def _decode_ibm(stored: Array, out: Array) -> None:
    """fraction x 2^(4 exponent - 280), normalised or not, from 32-bit words."""
    words, half = np.empty((2, *stored.shape), np.int32)
    words[:] = stored
    out[:] = np.bitwise_and(words, 0x00FFFFFF, out=half)
    # Each half of the power of two is an IEEE float, whose exponent bits are 2 exponent - 13.
    np.bitwise_and(words, 0x7F000000, out=half)
    half -= 13 << 23
    np.maximum(half, 0, out=half)
    words &= -(2**31)
    words |= half
    with np.errstate(over="ignore"):
        out *= half.view(np.float32)
        out *= words.view(np.float32)


def float_kind(words: Array, flagged: int) -> int | None:
    """IBM or IEEE, whichever (n,) uint32 samples in time order are; None if that is in doubt.

    The first hexadecimal digit of an IBM fraction is never zero, unless its writer did not
    normalise it. The same bits of IEEE samples are zero about one time in twelve.
    """
    words = words[words << 1 != 0]
    unnormalised = (words & 0x00F00000) == 0
    if flagged == IEEE and unnormalised.any():
        return IEEE
    if flagged == IBM and unnormalised.sum() <= 0.005 * len(words):
        return IBM
    exponents = len(np.unique(words >> 24 & 0x7F))
    if flagged == IEEE:
        signed = 0.2 < np.mean(words >> 31) < 0.8 if len(words) else False
        return IBM if signed and exponents > 1 and len(np.unique(words)) > 300 else IEEE
    as_ibm = np.empty(len(words), np.float32)
    _decode_ibm(words.view(np.int32), as_ibm)
    as_ieee = words.view(np.float32)
    if _roughness(as_ibm) < 0.8 * _roughness(as_ieee) or exponents == 1:
        return IBM if unnormalised.mean() > 0.25 or exponents > 1 else None
    return IEEE if unnormalised.mean() < 0.25 else None


def _roughness(values: Array) -> float:
    values = values[np.isfinite(values)].astype(np.float64)
    return float(np.abs(np.diff(values)).sum() / max(np.abs(values).sum(), 1e-300))
