"""The settings of structure labelling and retrieval."""

from dataclasses import dataclass
from numbers import Integral, Real

from seisnet.core import InputError
from seisnet.interpretation.subbands import TRANSFORMS


@dataclass(frozen=True)
class LabelSettings:
    """How texture is measured and learned.

    Attributes:
        features: `curvelet`, `gabor`, `wavelet`, `pyramid` or `amplitude`.
        patch_traces: the width of a patch, rounded to a multiple of 16.
        patch_time: its height in milliseconds, rounded to a multiple of 16 samples.
        retrieved: patches that each exemplar adds to the training set.
        use_amplitude: let brightness, relative to the rest of its file, help to tell classes apart.
        seed: chooses the sections to learn from, when the survey is too large to use whole.
    """

    features: str = "curvelet"
    patch_traces: int = 64
    patch_time: float = 128.0
    retrieved: int = 30
    use_amplitude: bool = True
    seed: int = 0

    def __post_init__(self) -> None:
        if self.features not in tuple(TRANSFORMS):
            raise InputError(
                f"features={self.features} is unknown. Choose from {', '.join(TRANSFORMS)}."
            )
        for key, kind, low, high, what in (
            ("patch_traces", Integral, 16, 512, "a whole number"),
            ("patch_time", Real, 4, 4000, "milliseconds"),
            ("retrieved", Integral, 0, 10_000, "a whole number"),
            ("seed", Integral, 0, 2**64, "a whole number"),
        ):
            value = getattr(self, key)
            if not isinstance(value, kind) or not low <= float(value) <= high:
                raise InputError(f"{key}={value}: give {what} from {low} to {high}.")
        if not isinstance(self.use_amplitude, bool):
            raise InputError(f"use_amplitude={self.use_amplitude}: give true or false.")
