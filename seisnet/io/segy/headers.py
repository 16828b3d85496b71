"""Where SEG-Y keeps its header words, and the keys that override them."""

from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.segy.samples import FORMATS

TEXT_BYTES, FILE_HEADER_BYTES, TRACE_HEADER_BYTES = 3200, 3600, 240

# Byte positions count from 1, as the standard does. The file header:
ENSEMBLE_TRACES, SORTING = 3213, 3229
INTERVAL, SAMPLES, FORMAT, MEASUREMENT_SYSTEM = 3217, 3221, 3225, 3255
LONG_SAMPLES, EXACT_INTERVAL, BYTE_ORDER_MARK = 3269, 3273, 3297
REVISION, EXTENDED_TEXTS = 3501, 3505
EXTRA_TRACE_HEADERS, TRACE_COUNT, FIRST_TRACE, TRAILERS = 3507, 3513, 3521, 3529
# A trace header:
CDP, TRACE_KIND, OFFSET, COORDINATE_SCALAR, COORDINATE_UNITS = 21, 29, 37, 71, 89
DELAY, TRACE_SAMPLES, TRACE_INTERVAL, TIME_SCALAR = 109, 115, 117, 215
CDP_X, CDP_Y, INLINE, CROSSLINE = 181, 185, 189, 193
LAG, WEIGHTING, SAMPLE_UNIT = 105, 169, 203
DEAD_KINDS = (2, 3)


@dataclass(frozen=True)
class Headers:
    """How to read a SEG-Y file's headers. Whatever is left as None is detected.

    Attributes:
        inline, crossline, x, y: first byte of the word in a trace header, counted from 1.
        angle: the same for the angle of a trace in a gather; by default the offset word.
        number_bytes: 4 or 2, the size of the inline and crossline words.
        coordinate_scalar: as in bytes 71-72: a multiplier, or a divisor if negative.
        interval, start: sample interval and time of the first sample, in milliseconds.
        geometry: `line` (the traces in file order) or `cube`.
        domain: `time`, for a file whose text header wrongly suggests depth.
        format: the sample format's code, as in bytes 3225-3226: 1 is IBM float and 5 IEEE.
        weighting: whether each trace is scaled by 2^-N, with N from bytes 169-170.
    """

    inline: int | None = None
    crossline: int | None = None
    x: int | None = None
    y: int | None = None
    angle: int | None = None
    number_bytes: int = 4
    coordinate_scalar: float | None = None
    interval: float | None = None
    start: float | None = None
    geometry: str | None = None
    domain: str | None = None
    format: int | None = None
    weighting: bool | None = None

    def __post_init__(self) -> None:
        options: dict[str, tuple[object, ...]] = {"number_bytes": (4, 2), "domain": ("time",)}
        options |= {"geometry": ("line", "cube")}
        options |= {"format": tuple(FORMATS), "weighting": (True, False)}
        for key, allowed in options.items():
            if getattr(self, key) not in (*allowed, getattr(Headers, key)):
                wanted = " or ".join(map(str, allowed)).lower()
                raise InputError(f"headers.{key}={getattr(self, key)}: give {wanted}.")
        for key in ("inline", "crossline", "x", "y", "angle"):
            byte = getattr(self, key)
            last = TRACE_HEADER_BYTES + 1 - (self.number_bytes if "line" in key else 4)
            if byte is not None and not (isinstance(byte, Integral) and 1 <= int(byte) <= last):
                raise InputError(f"headers.{key}={byte}: give a byte position from 1 to {last}.")
        for key, low in (("interval", 0.001), ("start", -1e5), ("coordinate_scalar", -1e5)):
            value = getattr(self, key)
            if value is not None and not (isinstance(value, Real) and low <= float(value) <= 1e5):
                raise InputError(f"headers.{key}={value}: give a number from {low:g} to 100000.")


DETECTED = Headers()


def word(records: Array, byte: int, kind: str) -> Array:
    """A writable (n,) view of the word of NumPy type `kind` at `byte` of (n, bytes) `records`."""
    return records[:, byte - 1 : byte - 1 + np.dtype(kind).itemsize].view(kind)[:, 0]


def apply_scalar(values: Array, scalar: Array | float) -> Array:
    """SEG-Y's scaling: a positive scalar multiplies, a negative one divides and zero is one."""
    factor = np.asarray(scalar, dtype=np.float64)
    return values * np.where(factor > 0, factor, 1) / np.where(factor < 0, -factor, 1)


def encode_delay(seconds: float) -> tuple[int, int] | None:
    """The delay word and time scalar that give `seconds` exactly, if there are any."""
    for scalar in (1, -10, -100, -1000, -10000, 10, 100):
        value = seconds * 1e3 * (-scalar if scalar < 0 else 1 / scalar)
        if abs(value - round(value)) < 1e-4 and abs(value) < 2**15 - 0.5:
            return round(value), scalar
    return None
