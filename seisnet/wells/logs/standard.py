"""From a LAS file's curves to conditioned logs in standard units."""

import re
from dataclasses import dataclass
from numbers import Real

import numpy as np

from seisnet.core import Array, InputError, Note
from seisnet.io.logs.kinds import KINDS, numbered_curves, standard_unit
from seisnet.io.logs.las import LasFile
from seisnet.wells.logs.conditioning import bridge_short_gaps, spikes, straight_fill, washouts
from seisnet.wells.logs.curves import fill_from_vp

_FILL_METRES, _FILL_SECONDS = 15.0, 0.06
_SPIKE_SIZES = {"vp": 0.2, "vs": 0.25, "density": 0.12, "impedance": 0.3}
_CHOICES = {
    "depth_unit": ("m", "ft"),
    "table_unit": ("m", "ft"),
    "table_depth": ("md", "tvd", "tvdss"),
    "table_time": ("twt", "owt"),
}


@dataclass(frozen=True)
class LogSettings:
    """How to read the wells. Whatever is left as None is detected.

    Attributes:
        sonic, shear, density, impedance: the curves' mnemonics; DT:2 is the second DT.
        sonic_unit, shear_unit, density_unit, impedance_unit: override the files' units.
        depth_unit: `m` or `ft`, of the LAS files.
        table_unit, table_depth, table_time: what the time-depth tables hold: `m` or `ft`; `md`,
            `tvd` or `tvdss`; `twt` or `owt`.
        condition: mask spikes, straight-line fill and washed-out density.
        drift: follow the sonic between checkshots; False uses the table alone.
        datum: elevation of the seismic's time zero above sea level, in metres.
        replacement_velocity: m/s from the datum to the top of the sonic, for a well with no table.
        max_distance: metres from the nearest trace at which a well is outside the survey.

    Example:
        >>> LogSettings(sonic="DT4P", table_time="owt").drift
        True
    """

    sonic: str | None = None
    shear: str | None = None
    density: str | None = None
    impedance: str | None = None
    sonic_unit: str | None = None
    shear_unit: str | None = None
    density_unit: str | None = None
    impedance_unit: str | None = None
    depth_unit: str | None = None
    table_unit: str | None = None
    table_depth: str | None = None
    table_time: str | None = None
    condition: bool = True
    drift: bool = True
    datum: float = 0.0
    replacement_velocity: float | None = None
    max_distance: float | None = None

    def __post_init__(self) -> None:
        for key, allowed in _CHOICES.items():
            if getattr(self, key) not in (None, *allowed):
                raise InputError(f"logs.{key}={getattr(self, key)}: give {' or '.join(allowed)}.")
        for kind in KINDS.values():
            unit = getattr(self, f"{kind.key}_unit")
            if unit is not None and standard_unit(str(unit)) not in kind.units:
                raise InputError(
                    f"logs.{kind.key}_unit={unit}: give one of {', '.join(kind.units)}."
                )
            if not isinstance(getattr(self, kind.key), str | None):
                raise InputError(f"logs.{kind.key}={getattr(self, kind.key)}: give a mnemonic.")
        for key in ("condition", "drift"):
            if not isinstance(getattr(self, key), bool):
                raise InputError(f"logs.{key}={getattr(self, key)}: give true or false.")
        ranges = {
            "datum": (-1e4, 1e4),
            "replacement_velocity": (300, 8e3),
            "max_distance": (0, 1e8),
        }
        for key, (low, high) in ranges.items():
            value = getattr(self, key)
            if value is None and key != "datum":
                continue
            if not (isinstance(value, Real) and low <= float(value) <= high):
                raise InputError(f"logs.{key}={value}: give a number from {low:g} to {high:g}.")


def standard_logs(
    las: LasFile, index: Array, settings: LogSettings, needs_shear: bool
) -> tuple[dict[str, Array], list[str]]:
    """Every curve by its lower-case mnemonic, with the standard ones added, and notes.

    `index` is the file's in metres, or in seconds if it is indexed in time. Density stays as it
    was measured; only the impedance holds any of Gardner's relation.
    """
    curves = {
        re.sub(r"^ei_?(\d+)$", r"elastic_impedance_\1", name.lower()): curve.values
        for name, curve in numbered_curves(las).items()
        if name.lower() not in KINDS
    }
    notes: list[str] = []
    for name in KINDS:
        both = "vp" in curves and "density" in curves
        spare = (name == "vs" and not needs_shear) or (name == "impedance" and both)
        spare = spare and getattr(settings, KINDS[name].key) is None
        if spare and name == "impedance" and not las.in_time:
            continue
        try:
            values = _standard_log(las, index, name, settings, notes)
        except InputError as error:
            if not spare:
                raise
            values = None
            cause = str(error).removeprefix(f"{las.path}: ")
            notes.append(Note(f"A curve is left out. {cause}", topic="logs"))
        if values is not None and np.isfinite(values).any():
            curves[name] = values
    if "vp" in curves and settings.impedance is None:
        product = curves["vp"] * curves.get("density", np.nan)
        if "impedance" in curves:
            curves["impedance"] = np.where(np.isnan(product), curves["impedance"], product)
        else:
            density, filled = fill_from_vp("density", curves.get("density"), curves["vp"])
            curves["impedance"] = curves["vp"] * density
            notes += filled
    return curves, notes


def _standard_log(
    las: LasFile, index: Array, name: str, settings: LogSettings, notes: list[str]
) -> Array | None:
    kind = KINDS[name]
    mnemonic = getattr(settings, kind.key)
    curve = kind.find(las, mnemonic)
    if mnemonic and curve is None:
        raise InputError(
            f"{las.path} has no curve {mnemonic}; it has {', '.join(numbered_curves(las))[:300]}. "
            f"Correct logs.{kind.key}."
        )
    if curve is None or not (curve.values > 0).any():
        return None
    unit = kind.unit_of(curve, las, getattr(settings, f"{kind.key}_unit"))
    if unit != standard_unit(curve.unit):
        notes.append(Note(f"{curve.mnemonic} is taken to be in {unit}.", topic="logs"))
    if not mnemonic and f"{curve.mnemonic}:2" in numbered_curves(las):
        notes.append(
            Note(
                f"{curve.mnemonic} appears more than once; the first is used and the others fill "
                f"its gaps. logs.{kind.key}={curve.mnemonic}:2 picks the second.",
                topic="logs",
            )
        )
    values = kind.convert(curve.values, unit)
    possible = (values >= kind.possible[0]) & (values <= kind.possible[1])

    def mask(bad: Array, what: str) -> None:
        if bad.any():
            values[bad] = np.nan
            top, base = index[bad][[0, -1]] * (1e3 if las.in_time else 1)
            where = f"between {top:.0f} and {base:.0f} {'ms' if las.in_time else 'm'}"
            masked = f"{curve.mnemonic}: {bad.sum()} samples of {what} are masked, {where}."
            notes.append(Note(masked, topic="logs"))

    mask(np.isfinite(curve.values) & ~possible, "impossible values")
    if settings.condition:
        shortest = _FILL_SECONDS if las.in_time else _FILL_METRES
        measured = np.where(possible, curve.values, np.nan)
        mask(straight_fill(index, measured, shortest), "straight-line fill")
        if not las.in_time:  # in time, one sample can be a real bed
            if name == "density":
                mask(washouts(index, values), "washed-out hole")
            mask(spikes(index, values, _SPIKE_SIZES[name]), "spikes")
    return values if las.in_time else bridge_short_gaps(index, values)
