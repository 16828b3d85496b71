"""Whether a well that is scored as blind had a part in the background after all."""

from seisnet.core import Survey, Well
from seisnet.wells import complete_curves, tie_blind
from seisnet.wells.background.origin import repeats
from seisnet.wells.ties.tie import DEFAULT_TIE


def curves_in_background(well: Well, survey: Survey) -> set[str]:
    """The curves whose background repeats the log of `well`, which is not one of the survey's."""
    record = survey.preparation
    # A network's survey has given up its background, which `prepare` still has on record.
    models = survey.background or (record.background if record else {})
    models = {
        curve: model
        for curve, model in models.items()
        if model.shape == (survey.geometry.count, survey.axis.count)
        and well.name in (getattr(model, "derived_from", ()) or (well.name,))
    }
    versions = [complete_curves(well, survey)]
    if models and survey.wavelets and not well.aligned:
        versions.append(tie_blind(well, survey, (record and record.tie) or DEFAULT_TIE))
    return {curve for curve, model in models.items() if repeats(model, versions, curve, survey)}
