"""Recording in a trained model how its logs were carried between the wells."""

from dataclasses import replace

from seisnet.core import Note, Survey
from seisnet.training import TrainedModel
from seisnet.training.setup import with_usable_wells
from seisnet.wells.background.build import background_record, build_background
from seisnet.wells.background.choice import how_it_was_built
from seisnet.wells.background.odd_level import odd_level_notes

_SUBJECT = "In training, the network's background {} started from the logs"
_WEIGHED = (
    " That is before it is blended with the wells' mean in each layer and a model at constant time."
)


def with_background_record(model: TrainedModel, survey: Survey) -> TrainedModel:
    """`model` with `background_model` and its notes, if it carried the logs of `survey`."""
    trainer = model.diagnostics["trainer"]
    weighed = bool(trainer["holdout_folds"])
    if not (weighed or trainer["background_input"]):
        return model
    # The wells are asked in one band, so the shares are those of the whole logs too.
    survey = with_usable_wells(survey)
    built = replace(survey, background=build_background(survey))
    notes = [
        Note(note + _WEIGHED * weighed, note.level, note.topic)
        for note in how_it_was_built(built, _SUBJECT)
    ]
    notes += [note for note in odd_level_notes(survey) if note not in survey.notes]
    diagnostics = {**model.diagnostics, "background_model": background_record(built)}
    return replace(model, diagnostics=diagnostics, notes=(*model.notes, *notes))
