"""The elevations of the levels that a well's depths and times count from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from seisnet.core import InputError
from seisnet.io import Table
from seisnet.io.logs.curves import LasFile
from seisnet.io.tables.depths import REFERENCES, words_of
from seisnet.io.tables.title import Title
from seisnet.io.units import FOOT, metres
from seisnet.wells.logs.notes import Notes

SAME_LEVEL = 1.0  # m
_LISTED = "the wells list"
_ITEMS = {
    "kb": ("EKB", "KB", "EREF", "RKB", "KBE", "EDF", "DF", "ERT", "RT", "RTE", "ELZ", "ELEV"),
    "floor": ("EDF", "DF", "ERT", "RT", "RTE"),
    "ground": ("EGL", "GL", "GLE"),
    "seismic": ("SRD", "ESRD"),
}
_COLUMNS = {"ground": "ground", "seabed": "water_depth"}
_TALLEST_RIG = 20.0  # m above the ground
Sources = Sequence[tuple[str, Mapping[str, float]]]


@dataclass(frozen=True)
class Datums:
    """Metres above sea level of those of `REFERENCES` that are known for the well `name`.

    Depths that name no reference count from `kb`. `doubt` says why a given `kb` was not believed.
    """

    name: str
    heights: Mapping[str, float]
    doubt: str = ""

    @classmethod
    def of(cls, name: str, sources: Sources, notes: Notes) -> "Datums":
        """From (whose, heights) pairs; the first to give a level is believed."""
        heights: dict[str, float] = {}
        givers: dict[str, str] = {}
        for source, given in sources:
            for level, height in given.items():
                if level == "floor" and "kb" in given:  # a step below the bushing, wherever that is
                    height += heights.get("kb", given["kb"]) - given["kb"]
                first = heights.setdefault(level, height)
                giver = givers.setdefault(level, source)
                if giver == source != _LISTED and level == "seismic" and abs(height) > SAME_LEVEL:
                    notes.warn(
                        f"{source} gives a seismic datum of {height:g} m, which the seismic is "
                        "taken to share. Confirm or correct that in a seismic_datum column of the "
                        "wells list.",
                        "time-depth",
                    )
                if abs(first - height) > SAME_LEVEL and level in ("kb", "ground"):
                    in_feet = abs(first * FOOT - height) < SAME_LEVEL
                    notes.warn(
                        f"{giver} puts {REFERENCES[level]} at {first:g} m, and {source} at "
                        f"{height:g} m. The first is used"
                        + "; is it in feet?" * in_feet
                        + "." * (not in_feet),
                        "time-depth",
                    )
        return cls(name, heights)

    @property
    def kb(self) -> float | None:
        return self.heights.get("kb")

    def having(self, level: str, height: float | None) -> "Datums":
        """These with the level added, if it was not known."""
        return self if height is None else replace(self, heights={level: height, **self.heights})

    def height(self, level: str, purpose: str) -> float:
        """`purpose` says why it is needed, should it be unknown."""
        known = {"sea": 0.0, "seismic": 0.0, **self.heights}
        if known.get("ground", 0) < 0:
            known.setdefault("seabed", known["ground"])
        if level in ("well", "floor") and level not in known:
            level = "kb"
        if level == "kb" and level not in known and self.doubt:
            raise InputError(
                f"Well {self.name}: {purpose}, and {self.doubt}. Give kb as a height above sea "
                "level; if the rig does stand below it, add a ground column."
            )
        if level not in known:
            what = "its depth reference" if level == "kb" else REFERENCES[level]
            raise InputError(
                f"Well {self.name}: {purpose}, so it needs the elevation of {what}. Add a "
                f"{_COLUMNS.get(level, 'kb')} column to the wells' CSV."
            )
        return known[level]

    def depth_of(self, level: str | None, purpose: str) -> float:
        """How far a level lies below the well's own zero, in metres."""
        if level in (None, "well", "kb") or (level == "floor" and level not in self.heights):
            return 0.0
        return self.height("kb", purpose) - self.height(str(level), purpose)

    def below(self, level: str | None, source: str, notes: Notes) -> float:
        """`depth_of` for the depths of the file `source`."""
        if level == "seismic" and level not in self.heights:
            notes.warn(
                f"{source} is in depth below the seismic datum, which is taken to be sea level. "
                "If it is not, set logs.datum to its elevation.",
                "time-depth",
            )
        return self.depth_of(level, f"{source} is in depth below {REFERENCES[level or 'well']}")


def well_datums(
    name: str,
    listed: Mapping[str, float],
    log: LasFile,
    unit: float,
    tables: Mapping[str, Table],
    notes: Notes,
) -> Datums:
    """From the wells list, the header of a log in `unit` metres, and the tables' titles."""
    heights = header_heights(log, unit)
    if named_level(log, "LMF", "DREF") == "ground" and "kb" not in {*heights, *listed}:
        ground = listed.get("ground", heights.get("ground"))
        heights |= {} if ground is None else {"kb": ground}
    sources = [(_LISTED, listed), (f"the header of {log.path.name}", heights)]
    for kind, table in tables.items():
        title = Title(table.title)
        titled = title.heights(own_unit := min(title.depth_units, default=unit))
        kb = {**titled, **heights, **listed}.get("kb")
        if kind == "time_depth" and (datum := titled_datum(title, own_unit, kb)) is not None:
            titled["seismic"] = datum
        sources.append((table.path.name, titled))
    return _believed(name, sources, notes)


def titled_datum(title: Title, unit: float, kb: float | None) -> float | None:
    """The seismic datum in a time-depth table's title; a bare datum is one, unless it is `kb`."""
    bare = title.bare_datum(unit)
    if bare is not None and kb is not None and abs(bare - kb) <= SAME_LEVEL:
        bare = None
    return title.heights(unit).get("seismic", bare)


def _believed(name: str, sources: Sources, notes: Notes) -> Datums:
    """`Datums.of`, without a rig below sea level that nothing confirms: its sign may be a slip."""
    kept, doubt = [], ""
    for source, given in sources:
        kb = given.get("kb", 0.0)
        witnesses = [heights.get("ground") for _, heights in sources]
        witnesses += [heights.get("kb") for other, heights in sources if other != source]
        if kb < -SAME_LEVEL and not any(
            height is not None and -SAME_LEVEL <= kb - height <= _TALLEST_RIG
            for height in witnesses
        ):
            doubt = f"{source} puts the rig {-kb:g} m below sea level"
            notes.warn(f"{doubt}. Nothing confirms that, so it is not used.", "time-depth")
            given = {level: given[level] for level in given if level not in ("kb", "floor")}
        kept.append((source, given))
    return replace(Datums.of(name, kept, notes), doubt=doubt)


def header_heights(log: LasFile, depth_unit: float) -> dict[str, float]:
    """The elevations in a log's header, in metres."""

    def length(item: str) -> float | None:
        value = log.number(item)
        if not value or value == log.number("NULL") or value <= -999:  # zero is a blank form's
            return None
        described = re.search(r"\b(ft|feet|m|met(er|re)s)\b", described_as(item))
        return value * (metres(log.items[item][1] or (described and described[0])) or depth_unit)

    def described_as(item: str) -> str:
        return log.descriptions.get(item, "").lower()

    items = dict(_ITEMS)
    if re.search(r"ground|\bgl\b", described_as("ELEV")) and "above" not in described_as("ELEV"):
        items["kb"], items["ground"] = items["kb"][:-1], (*items["ground"], "ELEV")
    heights: dict[str, float] = {}
    for level in ("ground", "kb", "floor", "seismic"):
        for item in items[level]:
            value = length(item)
            if value and re.search(r"(above|to|over) (the )?(ground|gl\b)", described_as(item)):
                value = heights["ground"] + value if "ground" in heights else None
            if value:
                heights.setdefault(level, value)
    permanent = named_level(log, "PDAT")
    base = length("EPD") or {"sea": 0.0, **heights}.get(str(permanent))
    if permanent == "ground" and base:
        heights.setdefault("ground", base)
    if (above := length("APD")) and base is not None:
        heights.setdefault("kb", base + above)
    return heights


def named_level(log: LasFile, *items: str) -> str | None:
    """The level that the first of these header items names, such as LMF: log measured from."""
    text = next((log.items[item][0] for item in items if item in log.items), "")
    levels = set(words_of(text)[0].values()) & set(REFERENCES)
    return levels.pop() if len(levels) == 1 else None
