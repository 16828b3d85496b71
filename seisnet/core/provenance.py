"""Undoing `prepare`, so that nothing of a well stays behind when it is taken out of a survey.

Tied wells, wavelets and backgrounds each name the wells that they came from, in `derived_from`.
They keep those names when they are moved to another survey.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from seisnet.core.arrays import Traces
from seisnet.core.errors import InputError
from seisnet.core.notes import Note
from seisnet.core.wavelet import Wavelet
from seisnet.core.well import Well

if TYPE_CHECKING:
    from seisnet.core.survey import Survey


@dataclass(frozen=True, eq=False)
class Preparation:
    """What `prepare` was asked for, and what it changed.

    Attributes:
        wavelet, tie: its arguments, which serve again when the survey is prepared anew.
        given_wavelets, relative: what the survey had before.
        wavelets, background, notes: what it made. `done` is False once they are undone.
        borrowed: wells of another survey, whose wavelet was asked for by name.
    """

    wavelet: Any = "auto"
    tie: Any = None
    given_wavelets: tuple[Wavelet, ...] = ()
    relative: bool = False
    wavelets: tuple[Wavelet, ...] = ()
    background: Mapping[str, Traces] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    borrowed: frozenset[str] = frozenset()
    done: bool = False


def wells_behind(survey: "Survey") -> frozenset[str]:
    """The names of all wells that any part of `survey` was derived from."""
    names = {tie.well for tie in survey.ties}
    names.update(name for well in survey.wells for name in well.derived_from)
    names.update(name for wavelet in survey.wavelets for name in wavelet.derived_from)
    names.update(getattr(survey.geological_time, "derived_from", ()))
    for curve in survey.background:
        names.update(_behind_background(survey, curve))
    return frozenset(names)


def undone(survey: "Survey", gone: frozenset[str]) -> "Survey":
    """`survey` as it was before `prepare`, with nothing left of the wells named in `gone`."""
    record = survey.preparation or Preparation(relative=survey.relative)
    wavelets, spec = survey.wavelets, record.wavelet
    if record.done:
        untouched = wavelets == record.wavelets
        wavelets, spec = (
            (record.given_wavelets, spec) if untouched or not wavelets else (wavelets, "auto")
        )
    if _knows(wavelets, gone):
        wavelets = ()
    if _knows(spec, gone):
        spec = "auto"
    return replace(
        survey,
        wells=tuple(as_read(well, gone) for well in survey.wells if well.name not in gone),
        wavelets=wavelets,
        background={
            c: m for c, m in survey.background.items() if not _behind_background(survey, c)
        },
        ties=(),
        physics_trust=1.0 if survey.ties else survey.physics_trust,
        relative=record.relative if record.done else survey.relative,
        notes=tuple(
            note
            for note in survey.notes
            if note not in record.notes and Note.of(note).well not in gone
        ),
        wavelet_from_file=False,
        geological_time=None,
        preparation=Preparation(spec, record.tie),
    )


def _knows(wavelets: Any, wells: frozenset[str]) -> bool:
    listed = wavelets if isinstance(wavelets, list | tuple) else [wavelets]
    return any(wells.intersection(getattr(one, "derived_from", ())) for one in listed)


def _behind_background(survey: "Survey", curve: str) -> tuple[str, ...]:
    model = survey.background[curve]
    made = survey.preparation.background.get(curve) if survey.preparation else None
    if made is not None and isinstance(model, np.ndarray) and model.shape[0] == made.shape[0]:
        # Read into memory, and perhaps cut in time, a model no longer says where it came from.
        middle = len(model) // 2
        if np.isin(model[middle].astype(np.float32), made[middle : middle + 1]).all():
            model = made
    return getattr(model, "derived_from", ())


def as_read(well: Well, gone: frozenset[str] = frozenset()) -> Well:
    """`well` before `prepare`. One changed since stays as it is, unless `gone` had a part in it."""
    if well.origin is None:
        return well
    read, tied = well.origin
    same = well.axis == tied.axis and all(
        name in well.curves and np.array_equal(well.curves[name], log, equal_nan=True)
        for name, log in tied.curves.items()
    )
    if same and len(well.curves) == len(tied.curves):
        path = read.path if well.path is tied.path else well.path
        aligned = read.aligned and well.aligned
        return replace(read, name=well.name, trace=well.trace, path=path, aligned=aligned)
    if leaked := gone.intersection(well.derived_from):
        raise InputError(
            f"Well {well.name} was tied with the help of {', '.join(sorted(leaked))} and changed "
            "since, so that tie cannot be undone. Change the wells before calling prepare."
        )
    return replace(well, origin=None)
