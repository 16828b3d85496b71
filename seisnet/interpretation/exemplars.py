"""The points at which an interpreter has named a structure."""

from dataclasses import dataclass, field

from seisnet.core import InputError, Survey
from seisnet.core.survey import is_live


@dataclass(frozen=True, eq=False)
class Exemplar:
    """A point at which a structure has been named.

    Attributes:
        name: its class.
        survey: the seismic that it lies in.
        trace: index of a live trace, from 0.
        time: two-way time in seconds.
    """

    name: str
    survey: Survey = field(repr=False)
    trace: int
    time: float

    def __post_init__(self) -> None:
        axis, count = self.survey.axis, self.survey.geometry.count
        point = f"The point '{self.name}' at trace {self.trace + 1} and {1e3 * self.time:g} ms"
        on_axis = axis.start - axis.interval / 2 <= self.time <= axis.end + axis.interval / 2
        if not (on_axis and 0 <= self.trace < count):
            raise InputError(
                f"{point} lies outside its section, which holds traces 1 to {count} and "
                f"{1e3 * axis.start:g} to {1e3 * axis.end:g} ms. Move it inside."
            )
        if not is_live(self.survey.seismic[self.trace : self.trace + 1][:, :1])[0]:
            raise InputError(f"{point} lies on a dead trace. Move it to a live one.")
