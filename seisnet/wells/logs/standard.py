"""From a log file's curves to conditioned logs in standard units."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.logs.curves import Curve, LasFile
from seisnet.io.logs.kinds import KINDS, LogKind, numbered_curves, standard_unit
from seisnet.wells.logs.conditioning import bridge_short_gaps, spikes, straight_fill, washouts
from seisnet.wells.logs.curves import fill_from_vp
from seisnet.wells.logs.notes import Notes
from seisnet.wells.logs.settings import LogSettings
from seisnet.wells.logs.splicing import Run, joined_files, span, spliced

_FILL_METRES, _FILL_SECONDS = 15.0, 0.06
_SPIKE_SIZES = {"vp": 0.2, "vs": 0.25, "density": 0.12, "impedance": 0.3}
_RUN = r"[_\-.:]?[(\[]?(?:(?:R|RUN)?_?\d{1,2}[A-Z]?|[AB])[)\]]?"
# Curves in the same units as the sonic or the density, that are something else.
_OTHERS = {
    "vp": r"SHEAR|STONELEY|MUD|FLUID|MATRIX|CASING|^\w*(S|SM|SH|ST|MA|FL?)\d?\b",
    "density": r"MUD|FLUID|MATRIX|GRAIN|^\w*(MA|MAA|G|GR|FL?|MW)\d?\b",
}


def standard_logs(
    logs: Sequence[LasFile], settings: LogSettings, needs_shear: bool, notes: Notes
) -> tuple[Array, dict[str, Array]]:
    """A well's index, and every curve by its lower-case mnemonic with the standard ones added.

    The `logs` are indexed in metres, or all in seconds. Density stays as it was measured; only
    the impedance holds any of Gardner's relation.
    """
    settings = _with_curves_by_unit(logs, settings, notes)
    files = [
        (log.path.name, log.index.values, _measured(log, settings, needs_shear, notes))
        for log in logs
    ]
    index, curves = joined_files(files, "s" if logs[0].in_time else "m", list(KINDS), notes)
    if len(logs) > 1 and not logs[0].in_time:
        curves |= {name: bridge_short_gaps(index, curves[name]) for name in KINDS if name in curves}
    if "vp" in curves and settings.impedance is None:
        product = curves["vp"] * curves.get("density", np.nan)
        if "impedance" in curves:
            curves["impedance"] = np.where(np.isnan(product), curves["impedance"], product)
        else:
            density, filled = fill_from_vp("density", curves.get("density"), curves["vp"])
            curves["impedance"] = curves["vp"] * density
            notes += filled
    return index, curves


def runs_of(log: LasFile, kind: LogKind, named: Sequence[str]) -> list[Curve]:
    """The curves that hold a standard log, the preferred first: those `named`, or the usual."""
    curves = {name: c for name, c in numbered_curves(log).items() if (c.values > 0).any()}
    if named:
        return [curves[name.upper()] for name in named if name.upper() in curves]
    usual = "|".join(kind.mnemonics)
    best = kind.find(log)
    others = [
        curve
        for curve in log.curves
        if (curve.values > 0).any()
        and (
            kind.find(replace(log, curves=(curve,)))
            or re.fullmatch(rf"(?:{usual}){_RUN}", curve.mnemonic)
        )
    ]
    return [best, *others] if best else others


def _measured(
    log: LasFile, settings: LogSettings, needs_shear: bool, notes: Notes
) -> dict[str, Array]:
    curves = {
        re.sub(r"^ei_?(\d+)$", r"elastic_impedance_\1", name.lower()): curve.values
        for name, curve in numbered_curves(log).items()
        if name.lower() not in KINDS
    }
    for name in KINDS:
        both = "vp" in curves and "density" in curves
        spare = (name == "vs" and not needs_shear) or (name == "impedance" and both)
        spare = spare and getattr(settings, KINDS[name].key) is None
        if spare and name == "impedance" and not log.in_time:
            continue
        values = _standard_log(log, name, settings, spare, notes)
        if values is not None and np.isfinite(values).any():
            curves[name] = values
    return curves


def _standard_log(
    log: LasFile, name: str, settings: LogSettings, spare: bool, notes: Notes
) -> Array | None:
    """A `spare` log, or a further run, is left out if its unit is wrong."""
    kind, index = KINDS[name], log.index.values
    named, runs, logged = settings.mnemonics(kind.key), list[Run](), np.zeros(len(index), bool)
    for curve in runs_of(log, kind, named):
        if not (np.isfinite(curve.values) & ~logged).any():
            continue
        own = Notes()
        try:
            values = _conditioned(log, curve, name, settings, own)
        except InputError as error:
            if not spare and not runs:
                raise
            notes.info(f"A curve is left out. {str(error).removeprefix(f'{log.path}: ')}")
            continue
        if not named and not runs and f"{curve.mnemonic}:2" in numbered_curves(log):
            notes.info(
                f"{curve.mnemonic} appears more than once; the first is used and the others are "
                f"spliced into its gaps. logs.{kind.key}={curve.mnemonic}:2 picks the second."
            )
        notes += own
        runs.append((curve.mnemonic, values))
        logged |= np.isfinite(curve.values)
    if not runs:
        return None
    if log.in_time:
        return spliced(runs, index, "s", notes, _FILL_SECONDS)
    return bridge_short_gaps(index, spliced(runs, index, "m", notes, _FILL_METRES))


def _conditioned(
    log: LasFile, curve: Curve, name: str, settings: LogSettings, notes: Notes
) -> Array:
    kind, index = KINDS[name], log.index.values
    unit = kind.unit_of(curve, log, getattr(settings, f"{kind.key}_unit"))
    if unit != standard_unit(curve.unit):
        notes.info(f"{curve.mnemonic} is taken to be in {unit}.")
    values = kind.convert(curve.values, unit)
    possible = (values >= kind.possible[0]) & (values <= kind.possible[1])

    def mask(bad: Array, what: str) -> None:
        if bad.any():
            values[bad] = np.nan
            where = span(index[bad], "s" if log.in_time else "m")
            count = f"{bad.sum()} sample" + "s" * bool(bad.sum() > 1)
            notes.info(f"{curve.mnemonic}: {what} are masked in {count}, {where}.")

    mask(np.isfinite(curve.values) & ~possible, "impossible values")
    if settings.condition:
        shortest = _FILL_SECONDS if log.in_time else _FILL_METRES
        measured = np.where(possible, curve.values, np.nan)
        mask(straight_fill(index, measured, shortest), "straight-line fill")
        if not log.in_time:  # in time, one sample can be a real bed
            if name == "density":
                mask(washouts(index, values), "washed-out hole")
            mask(spikes(index, values, _SPIKE_SIZES[name]), "spikes")
    return values


def _with_curves_by_unit(
    logs: Sequence[LasFile], settings: LogSettings, notes: Notes
) -> LogSettings:
    """For a well with no sonic or density of a usual name: the one curve that has such a unit."""
    if any(runs_of(log, KINDS["impedance"], settings.mnemonics("impedance")) for log in logs):
        return settings
    for name, other in _OTHERS.items():
        kind = KINDS[name]
        if getattr(settings, kind.key) or any(runs_of(log, kind, ()) for log in logs):
            continue
        found = []
        for curve in (curve for log in logs for curve in log.curves if (curve.values > 0).any()):
            unit = standard_unit(curve.unit)
            # Many things are measured in m/s, but only a sonic in µs/ft.
            if unit not in kind.units or (name == "vp" and kind.units[unit] > 0):
                continue
            median = np.nanmedian(kind.convert(curve.values, unit))
            words = f"{curve.mnemonic} {curve.description}".upper()
            if kind.typical[0] <= median <= kind.typical[1] and not re.search(other, words):
                found.append(curve.mnemonic)
        found = list(dict.fromkeys(found))
        if len(found) == 1:
            settings = replace(settings, **{kind.key: found[0]})  # type: ignore[arg-type]
            notes.warn(
                f"{found[0]} is taken as its {kind.key} log, by its unit alone. A {kind.key} "
                "column in the wells list confirms or changes that."
            )
        elif found:
            notes.warn(
                f"none of {', '.join(found)[:200]} is a usual name for a {kind.key} log. Name one "
                f"in a {kind.key} column of the wells list."
            )
    return settings
