"""Curves that are worked out from others: impedance, elastic impedance, missing density or Vs."""

from dataclasses import replace

import numpy as np

from seisnet.core import Array, InputError, Note, Survey, Well
from seisnet.core.target import ELASTIC_CURVES
from seisnet.physics import ElasticReference, elastic_impedance, gardner_density, mudrock_vs

DEPTH_CURVE = "measured_depth"  # in metres, in wells that were converted from depth

_RELATIONS = {
    "density": (gardner_density, "Gardner's relation"),
    "vs": (mudrock_vs, "the mudrock line"),
}


def complete_curves(well: Well, survey: Survey) -> Well:
    """`well` with the impedance and elastic impedance that the survey's target calls for.

    The constants of elastic impedance come from the survey's own wells, so a blind well gets the
    same ones as they do. Its Vp, Vs and density stay as they were measured.

    Args:
        well: a training or blind well, with curves in m/s and g/cm³.
        survey: gives the target, the angles and the training wells.

    Returns:
        The well with `impedance`, and `elastic_impedance_K` for that target, each
        (well.axis.count,) in (m/s)(g/cm³). A well without Vp is returned as it is.
    """
    well, names = with_impedance(well), survey.target.curves
    if survey.target.name != "elastic_impedance" or has_curves(well, names):
        return well
    if not has_curves(well, ("vp",)):
        return well
    elastic = with_elastic(well)
    vp, vs, density = (elastic.curves[name] for name in ELASTIC_CURVES)
    impedances = elastic_impedance(vp, vs, density, survey.angles, _reference(survey))
    curves = {**well.curves, **dict(zip(names, impedances, strict=True))}
    return replace(elastic, curves=curves)


def has_curves(well: Well, names: tuple[str, ...]) -> bool:
    """Whether each of the curves has a value somewhere."""
    return all(name in well.curves and np.isfinite(well.curves[name]).any() for name in names)


def with_impedance(well: Well) -> Well:
    """`well` with impedance from Vp and density, if it has Vp and no impedance."""
    if has_curves(well, ("impedance",)) or not has_curves(well, ("vp",)):
        return well
    dense = _filled(well, "density")
    impedance = dense.curves["vp"] * dense.curves["density"]
    return replace(dense, curves={**well.curves, "impedance": impedance})


def with_elastic(well: Well) -> Well:
    """`well` with Vs and density wherever it has Vp."""
    return _filled(_filled(well, "density"), "vs") if has_curves(well, ("vp",)) else well


def fill_from_vp(name: str, measured: Array | None, vp: Array) -> tuple[Array, list[str]]:
    """`density` or `vs` with its gaps estimated from Vp, and a note if there were any.

    The relation is scaled to the measured part, so that a gap's edge is not a false reflector.
    """
    relation, title = _RELATIONS[name]
    estimate = relation(vp)
    measured = np.full(len(vp), np.nan) if measured is None else measured
    missing = np.isfinite(vp) & ~np.isfinite(measured)
    if not missing.any():
        return measured, []
    share = 100 * missing.sum() / np.isfinite(vp).sum()
    note = f"{name} is missing along {share:.3g}% of the sonic and is filled by {title}"
    ratios = (measured / estimate)[np.isfinite(measured + estimate)]
    if len(ratios):
        estimate = estimate * np.median(ratios)
        note += f", times {np.median(ratios):.2f} to match the measured part"
    return np.where(missing, estimate, measured), [
        Note(note + ".", "warning" if share > 50 else "info", "logs")
    ]


def _filled(well: Well, name: str) -> Well:
    values, notes = fill_from_vp(name, well.curves.get(name), well.curves["vp"])
    if any(note.startswith(f"{name} is missing") for note in well.notes):
        notes = []
    return replace(well, curves={**well.curves, name: values}, notes=(*well.notes, *notes))


def _reference(survey: Survey) -> ElasticReference:
    wells = [with_elastic(well) for well in survey.wells if has_curves(well, ("vp",))]
    if not wells:
        raise InputError("target=elastic_impedance needs a training well with a sonic log.")
    logs = [np.concatenate([well.curves[name] for well in wells]) for name in ELASTIC_CURVES]
    return ElasticReference.mean_of(*logs)
