"""The keys that say how wells are read."""

import re
from dataclasses import dataclass
from numbers import Real

from seisnet.core import InputError
from seisnet.io.logs.kinds import KINDS, standard_unit
from seisnet.io.tables.depths import depth_meaning
from seisnet.io.units import metres

_UNIT_KEYS = ("depth_unit", "table_unit", "track_unit", "tops_unit")
_DEPTH_KEYS = ("index_depth", "table_depth", "track_depth", "tops_depth")
DEPTH_CHOICES = "md, tvd, tvdss, tvdsrd, tvdgl or elevation"
CURVE_KEYS = tuple(kind.key for kind in KINDS.values())
# The keys that a column of the wells list can set for one well.
WELL_KEYS = (
    *CURVE_KEYS,
    *(f"{key}_unit" for key in CURVE_KEYS),
    *_UNIT_KEYS,
    *_DEPTH_KEYS,
    "table_time",
    "replacement_velocity",
    "declination",
    "crs",
)


@dataclass(frozen=True)
class LogSettings:
    """How to read the wells. Whatever is left as None is detected.

    A column of the wells list with the name of a key sets it for one well.

    Attributes:
        sonic: the curve's mnemonic. DT:2 is the second DT; `DT,BATC` splices those that a well has.
        shear: the same, for the shear sonic.
        density: the same, for density.
        impedance: the same, for impedance.
        sonic_unit: overrides the files' unit of the sonic.
        shear_unit: the same, for the shear sonic.
        density_unit: the same, for density.
        impedance_unit: the same, for impedance.
        depth_unit: `m` or `ft`, of the logs' index.
        table_unit: `m` or `ft`, of the time-depth tables.
        table_depth: their depth: `md`, `tvd`, `tvdss`, `tvdsrd`, `tvdgl` or `elevation`.
        table_time: their time: `twt` or `owt`.
        condition: mask spikes, straight-line fill and washed-out density.
        drift: follow the sonic between checkshots; False uses the table alone.
        datum: elevation of the seismic's time zero above sea level, in metres.
        replacement_velocity: m/s below the datum, for a well with no table or with times that
            count from another level.
        max_distance: metres from the nearest trace at which a well is outside the survey.
        index_depth: the depth of the logs' index, spelled as `table_depth` is.
        track_depth: the same, for the tracks' vertical depth.
        track_unit: `m` or `ft`, of the tracks' depths.
        tops_depth: the depth of the tops, spelled as `table_depth` is.
        tops_unit: `m` or `ft`, of the tops.
        crs: the coordinate system of the wells' positions, such as `EPSG:4326`, if it is not the
            seismic's.
        encoding: the code page of text files that are not Unicode, such as `cp1251`.
        declination: degrees east from true to magnetic north, for tracks with magnetic azimuths.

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
    index_depth: str | None = None
    track_depth: str | None = None
    track_unit: str | None = None
    tops_depth: str | None = None
    tops_unit: str | None = None
    crs: str | None = None
    encoding: str | None = None
    declination: float | None = None

    def __post_init__(self) -> None:
        if self.table_time not in (None, "twt", "owt"):
            raise InputError(f"logs.table_time={self.table_time}: give twt or owt.")
        for key in _UNIT_KEYS:
            if getattr(self, key) is not None and not metres(str(getattr(self, key))):
                raise InputError(f"logs.{key}={getattr(self, key)}: give m or ft.")
        for key in _DEPTH_KEYS:
            meaning = depth_meaning(str(getattr(self, key) or "md"))
            if meaning is None or meaning.unknown:
                raise InputError(f"logs.{key}={getattr(self, key)}: give {DEPTH_CHOICES}.")
        for kind in KINDS.values():
            unit = getattr(self, f"{kind.key}_unit")
            if unit is not None and standard_unit(str(unit)) not in kind.units:
                raise InputError(
                    f"logs.{kind.key}_unit={unit}: give one of {', '.join(kind.units)}."
                )
            if isinstance(names := getattr(self, kind.key), list | tuple):
                object.__setattr__(self, kind.key, ",".join(map(str, names)) or None)
            if not isinstance(getattr(self, kind.key), str | None):
                raise InputError(f"logs.{kind.key}={getattr(self, kind.key)}: give a mnemonic.")
        for key in ("condition", "drift"):
            if not isinstance(getattr(self, key), bool):
                raise InputError(f"logs.{key}={getattr(self, key)}: give true or false.")
        ranges = {
            "datum": (-1e4, 1e4),
            "replacement_velocity": (300, 8e3),
            "max_distance": (0, 1e8),
            "declination": (-180, 180),
        }
        for key, (low, high) in ranges.items():
            value = getattr(self, key)
            if value is None and key != "datum":
                continue
            if not (isinstance(value, Real) and low <= float(value) <= high):
                raise InputError(f"logs.{key}={value}: give a number from {low:g} to {high:g}.")

    def mnemonics(self, key: str) -> list[str]:
        """The curves that `sonic`, `shear`, `density` or `impedance` names, the preferred first."""
        return [
            name.strip() for name in re.split(r"[,;|]", getattr(self, key) or "") if name.strip()
        ]
