"""What a second `prepare` must not keep of the first one's background."""

from collections.abc import Sequence
from dataclasses import replace

from seisnet.core import Horizon, Note, Survey
from seisnet.wells.background.choice import is_automatic
from seisnet.wells.structure.geological_time import source_of
from seisnet.wells.ties.strays import wells_in_use


def without_outdated(
    survey: Survey, horizons: Sequence[Horizon], new_velocity: bool, new_background: bool
) -> Survey:
    """`survey` without the background and notes that other guides, or other wells, outdate.

    A background that the user gave stays.
    """
    record, then = survey.preparation, source_of(survey) or survey
    if record is None or not record.done:
        return survey
    new_horizons = (tuple(horizons) or survey.horizons) != then.horizons
    new_wells = _names_in_use(survey) != _names_in_use(then)
    new_guides = new_horizons or new_velocity or survey.velocity is not then.velocity
    if not (new_guides or new_wells or new_background):
        return survey
    kept = {c: m for c, m in survey.unprepared().background.items() if not is_automatic(m)}
    of_velocity = getattr(getattr(then.velocity, "compute", None), "notes", ())
    of_horizons = [note for horizon in then.horizons for note in horizon.notes]

    def is_outdated(note: Note) -> bool:
        if note in of_velocity:
            return new_velocity or survey.velocity is not then.velocity
        if note in of_horizons:
            return new_horizons
        replaced = note in record.notes or new_background or not kept
        return note.topic in ("background", "structure") and replaced

    notes = tuple(note for note in survey.notes if not is_outdated(Note.of(note)))
    survey = replace(survey, background=kept, notes=notes)
    # Without wells, the level that was assumed has also made the survey relative.
    return survey if then.wells or kept else survey.unprepared()


def _names_in_use(survey: Survey) -> set[str]:
    return {well.name for well in wells_in_use(survey).wells}
