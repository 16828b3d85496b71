"""What the `wavelet` key asks for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from seisnet.core import InputError, Note, Survey, Wavelet
from seisnet.io.tables.wavelets.read import wavelet_and_notes
from seisnet.physics import ormsby, ricker
from seisnet.wells.ties.synthetics import WellTrace
from seisnet.wells.wavelets.fit import least_squares_wavelet, scaled_wavelet
from seisnet.wells.wavelets.spectra import statistical_wavelets

WaveletSpec = str | Path | Wavelet


@dataclass(frozen=True, eq=False)
class WaveletChoice:
    """How one channel gets its wavelet.

    Attributes:
        kind: `fixed` (used as it is), `scaled` (to the data), `statistical` (scaled and rotated)
            or `least_squares`.
        shape: the wavelet given, or the statistical one once it is known.
        from_file: the shape was read from a file.
        arbitrary: it was given with a scale, which turned out not to be the seismic's.
        notes: on how its file was read.
    """

    kind: str
    shape: Wavelet | None = None
    from_file: bool = False
    arbitrary: bool = False
    notes: tuple[Note, ...] = ()

    @classmethod
    def parse(
        cls, wavelet: WaveletSpec | Sequence[WaveletSpec], survey: Survey
    ) -> list["WaveletChoice"]:
        """One choice for each channel."""
        specs = [wavelet] if isinstance(wavelet, str) else wavelet
        specs = list(specs) if isinstance(specs, Sequence) else [specs]
        if len(specs) not in (1, survey.channels):
            raise InputError(
                f"wavelet= lists {len(specs)} wavelets for {survey.channels} stacks. "
                "Give one, or one for each."
            )
        specs *= survey.channels // len(specs)
        return [cls._of(spec, survey, channel) for channel, spec in enumerate(specs)]

    @classmethod
    def _of(cls, spec: WaveletSpec, survey: Survey, channel: int) -> "WaveletChoice":
        if isinstance(spec, Wavelet):
            return cls("fixed", spec)
        name, _, numbers = str(spec).strip().lower().partition(":")
        if name == "auto" and survey.wavelets:
            return cls("fixed", survey.wavelets[channel])
        if name in ("auto", "least_squares", "statistical") and not numbers:
            return cls("least_squares" if name == "auto" else name)
        if name not in ("ricker", "ormsby"):
            if not Path(str(spec)).exists():
                raise InputError(
                    f"wavelet={spec}: there is no such file. Give auto, statistical, ricker:25, "
                    "ormsby:5-10-60-80, or a text file of time (ms) and amplitude."
                )
            shape, notes = wavelet_and_notes(Path(str(spec)), survey.axis.interval)
            return cls("fixed", shape, from_file=True, notes=notes)
        interval = survey.output_axis.interval
        try:
            if name == "ricker":
                return cls("scaled", ricker(max(float(numbers), 0), interval))
            return cls("scaled", ormsby([float(n) for n in numbers.split("-")], interval))
        except InputError as error:
            raise InputError(f"wavelet={spec}: {error}") from None
        except ValueError:
            raise InputError(
                f"wavelet={spec}: give frequencies in Hz, as in ricker:25 or ormsby:5-10-60-80."
            ) from None

    @staticmethod
    def with_shapes(
        choices: Sequence["WaveletChoice"],
        survey: Survey,
        traces: Sequence[WellTrace],
        length: float | None,
    ) -> list["WaveletChoice"]:
        """`choices` with statistical wavelets of `length` seconds where no shape was given."""
        if all(choice.shape for choice in choices):
            return list(choices)
        pairs = zip(choices, statistical_wavelets(survey, traces, length), strict=True)
        return [replace(choice, shape=choice.shape or shape) for choice, shape in pairs]

    def fit(self, traces: Sequence[WellTrace], channel: int) -> Wavelet:
        """The wavelet for these wells, which `heard_in` has cut to this channel."""
        assert self.shape is not None
        if self.kind == "fixed":
            return self.shape
        if not traces:
            raise InputError(
                f"Stack {channel + 1} is dead at every well, or muted over its logs. Give wavelet= "
                "a file, or leave the stack out."
            )
        if self.kind == "least_squares":
            return least_squares_wavelet(traces, channel, self.shape)
        return scaled_wavelet(traces, channel, self.shape, rotate=self.kind == "statistical")
