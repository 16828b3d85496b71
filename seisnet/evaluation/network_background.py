"""How the logs were carried for a network, which builds its own background and keeps no record."""

from dataclasses import replace

from seisnet.core import Note, Result, Survey
from seisnet.wells.background.build import background_record, build_background
from seisnet.wells.background.choice import how_it_was_built
from seisnet.wells.structure.geological_time import source_of

_ELSEWHERE = "the survey that the model was trained on"  # said only where it is another one
_SUBJECT = "The network's background {} starts from the logs"
_WEIGHED = (
    " That is before it is blended with the wells' mean in each layer and a model at constant time."
)


def network_background(
    survey: Survey, result: Result
) -> tuple[dict[str, dict[str, float]], list[Note]]:
    """As `background_record`, and its notes. Both are empty unless a network carried the logs."""
    trainer, source = result.diagnostics.get("trainer", {}), source_of(survey)
    weighed = bool(trainer.get("holdout_folds"))
    foreign = any(_ELSEWHERE in note for note in (*survey.notes, *result.notes))
    if source is None or foreign or not (weighed or trainer.get("background_input")):
        return {}, []
    curves, axis = source.target.curves, source.axis
    wells = tuple(w for w in source.wells if any(w.valid(curve, axis).any() for curve in curves))
    if not wells:
        return {}, []
    # The wells are asked in one band, so the shares are those of the whole logs too.
    source = replace(source, wells=wells, geological_time=survey.geological_time)
    built = replace(source, background=build_background(source))
    notes = how_it_was_built(built, _SUBJECT)
    return background_record(built), [
        Note(note + _WEIGHED * weighed, note.level, note.topic) for note in notes
    ]
