"""A survey's geological time, which costs nothing until it is read."""

from dataclasses import dataclass, replace
from functools import cached_property

from seisnet.core import Array, Survey, Traces
from seisnet.wells.lazy_volume import LazyVolume
from seisnet.wells.structure.model import Structure
from seisnet.wells.ties.strays import wells_in_use


def with_geological_time(survey: Survey) -> Survey:
    """`survey` with its lazy geological time, and the notes on its horizons and tops.

    Those notes need the layers, so with horizons or tops they are worked out at once.

    Args:
        survey: prepared or not, with or without wells.

    Returns:
        The survey with `geological_time`, (traces, samples) in seconds.
    """
    used = replace(wells_in_use(survey), geological_time=None, background={}, preparation=None)
    deferred = _Deferred(used)
    guided = bool(survey.horizons) or sum(bool(well.tops) for well in used.wells) > 1
    names = tuple(sorted(survey.derived_from | {w.name for w in survey.wells})) if guided else ()
    volume = LazyVolume((survey.geometry.count, survey.axis.count), deferred, names)
    survey = replace(survey, geological_time=volume)
    return survey.noted(*deferred.structure.notes) if guided else survey


def source_of(survey: Survey) -> Survey | None:
    """The survey as it was when it got its geological time, but without a background."""
    deferred = getattr(survey.geological_time, "compute", None)
    return deferred.survey if isinstance(deferred, _Deferred) else None


def structure_of(survey: Survey) -> Structure:
    """The `Structure` behind a prepared survey's geological time; else a new one."""
    deferred = getattr(survey.geological_time, "compute", None)
    if isinstance(deferred, _Deferred):
        own = deferred.survey
        same = own.seismic is survey.seismic and own.geometry is survey.geometry
        if same and (own.wells, own.horizons) == (survey.wells, survey.horizons):
            return deferred.structure
    return Structure.of(survey)


@dataclass(frozen=True, eq=False)
class _Deferred:
    survey: Survey

    @cached_property
    def structure(self) -> Structure:
        return Structure.of(self.survey)

    @cached_property
    def volume(self) -> Traces:
        return self.structure.geological_time(self.survey.axis)

    def __call__(self, traces: Array) -> Array:
        return self.volume[traces]
