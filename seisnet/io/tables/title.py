"""What the lines above a well's table state: units, datums, elevations and the well head."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from seisnet.io.tables.depths import REFERENCES, words_of
from seisnet.io.units import metres, seconds

_LENGTH = r"(?:us.?(?:survey.?)?)?(?:ft|feet|foot)(?:us)?|met(?:er|re)s?|m"
_TIME = r"ms|msecs?|milliseconds?|secs?|seconds?|s"
_NUMBER = r"[+-]?\d+(?:[.,]\d+)?"
_OFFSETS = r"\bd[xy]\b|offsets?|displacement"
_MAP = r"\b(x|y|xy)\b|coordinate|easting|horizontal|map"
_DEPTH = r"depth|\b(md|tvd\w*|z)\b|vertical"
_HEIGHTS = {
    "seismic": r"seismic (?:reference )?datum|\bsrd\b",
    "kb": r"well datum|\b[er]?kb\b|kelly|\brt\b|rotary|\bdf\b|(?:drill|derrick|rig).?floor",
    "ground": r"\be?gl\b|ground",
}
_VALUE = re.compile(
    rf"(?<![\w\-/#.])(?:-?\d+[.,]\d|-?\d+\s*\(?(?:{_LENGTH})\b)|[:=@]\s*-?[1-9](?!.?way)"
)
# The North Sea, a well called SD-1, a table that is tied to the seismic.
_NO_DATUM = re.compile(
    r"(?<!sub.)\bsea\b(?!.?(level|bed|floor|bottom))|seismic(?!.{0,12}datum)|\w+-\d\w*"
    r"|time.{0,4}depth|depth.{0,4}time"
)
_BARE_DATUM = re.compile(
    r"\W*(?:(?:ref\w*|time|depth) )?datum(?: elev\w*| level| height| plane)?"
    rf"(?: ?[(\[](?P<heading>{_LENGTH})[)\]])?[\s:=]+(?P<height>{_NUMBER})\s*(?P<unit>{_LENGTH})?"
    r"\W*(?:above )?(?:a?m?sl|(?:mean )?sea level)?\W*"
)
_NAME = re.compile(
    r"(?i)[\s#!%*/\"]*(?:(?:well.?(?:bore)?|borehole)(?:.?name|.?id)?|uwi|api)"
    r"(?:\s*[:=][\s,;]*|(?<=wellname) +(?=\S+\s*$|['\"]))(\S.*)"
)


def well_named(line: str) -> str | None:
    """The name that a line such as `# WELL NAME: A-1` gives."""
    found = _NAME.fullmatch(line[:300])
    name = found and re.split(r"\t|\s{3,}|[,;]+\s*$", found[1])[0].strip(" '\"")
    return name or None


@dataclass(frozen=True)
class Title:
    """The statements in a table's `text`. Lengths are in metres and times in seconds."""

    text: str

    @cached_property
    def clauses(self) -> list[str]:
        lines = [line[:300].lower() for line in self.text.splitlines() if not well_named(line)]
        # Spreadsheets put a label and its value in two cells.
        lines = [re.sub(r"^([^,;\t]*?):?[,;\t]+([^,;\t]*)[,;\t]*$", r"\1: \2", x)
                 if re.search(r"[,;\t]\S", x) else x for x in lines]  # fmt: skip
        return [c for line in lines for c in re.split(r"(?:[,;.] |;)(?![^(]*\))", line)]

    @property
    def from_petrel(self) -> bool:
        return "petrel" in self.text.lower()

    @property
    def depth_units(self) -> set[float]:
        return self._lengths(_DEPTH) or self._lengths(rf"^(?!.*({_MAP}|{_OFFSETS}))")

    @property
    def map_units(self) -> set[float]:
        heads = {metres(unit) for _, unit in self._values(r"\b[xy].?coord|easting|northing")}
        return self._lengths(_MAP) or {unit for unit in heads if unit}

    @property
    def offset_units(self) -> set[float]:
        return self._lengths(_OFFSETS)

    @property
    def time_units(self) -> set[float]:
        stated = (unit for c in self.clauses for unit in _units(c, _TIME))
        return {size for unit in stated if (size := seconds(unit))}

    @property
    def time_kinds(self) -> set[str]:
        return {kind for said in self._statements() for kind in said & {"twt", "owt"}}

    @property
    def time_references(self) -> set[str]:
        times = [s for s in self._statements() if s & {"twt", "owt", "time"} and "depth" not in s]
        found = [s & set(REFERENCES) for s in times if not s & {"along", "vertical"}]
        return {r for said in found for r in ({"seismic"} & said or said)}

    @property
    def upward(self) -> bool | None:
        """Whether depths are said to be negative downward."""
        if re.search(r"(?i)negative.{0,10}(down|below)|positive.{0,3}up", self.text):
            return True
        return False if re.search(r"(?i)positive.{0,10}(down|below)", self.text) else None

    def depth_statements(self) -> Iterator[tuple[set[bool], set[str]]]:
        """For each statement about depth: whether it is of vertical depth, and its references."""
        for said in self._statements():
            kinds = {meaning == "vertical" for meaning in said & {"along", "vertical"}}
            timed = said & {"twt", "owt", "time"}
            if "depth" in said or (kinds and not (timed and not said & {"sea", "along"})):
                references = said & set(REFERENCES)
                if references == {"sea", "seismic"}:
                    references = {"sea"}
                yield kinds, references

    def bare_references(self) -> set[str]:
        """Those of statements such as `Datum: MSL`, which do not say of what."""
        others = {"depth", "along", "vertical", "twt", "owt", "time", "seismic"}
        return {r for s in self._statements() if not s & others for r in s & set(REFERENCES)}

    def heights(self, default_unit: float) -> dict[str, float]:
        """The stated elevations of `kb`, `ground` and `seismic`, above sea level."""
        found: dict[str, float] = {}
        for clause in self.clauses:
            starts = {k: m.start() for k, p in _HEIGHTS.items() if (m := re.search(p, clause))}
            if not starts or re.search(
                r"depth(?!.*(datum|referenc))|\b(m|tv)d|veloc|(above|to|-) ?(gl|ground)", clause
            ):
                continue
            key = min(starts, key=lambda name: starts[name])
            if value := re.search(
                rf"[\s:=@]({_NUMBER})\s*\(?({_LENGTH})?\b", clause[starts[key] :]
            ):
                height = float(value[1].replace(",", ".")) * (metres(value[2]) or default_unit)
                if -500 < height < 9000:
                    found.setdefault(key, height)
        return found

    def bare_datum(self, default_unit: float) -> float | None:
        """The elevation in a statement such as `Datum: 200 m`, which does not say of what."""
        for found in filter(None, map(_BARE_DATUM.fullmatch, self.clauses)):
            unit = metres(found["unit"] or found["heading"]) or default_unit
            return float(found["height"].replace(",", ".")) * unit
        return None

    def head(self) -> tuple[float, float] | None:
        """The well head's x and y, in the file's own unit."""
        x, y = (
            next(self._values(rf"\b{axis}.?coord|(head|surface) {axis}\b|{word}"), None)
            for axis, word in (("x", "easting"), ("y", "northing"))
        )
        return (x[0], y[0]) if x and y and (x[0] or y[0]) else None

    def _statements(self) -> Iterator[set[str]]:
        """The meanings in each clause. `MD from KB and TVD from MSL` is two."""
        for clause in self.clauses:
            clause = re.sub(r"\([^()]*\)", lambda m: "" if _VALUE.search(m[0]) else m[0], clause)
            if value := _VALUE.search(clause):  # an elevation, unless it goes on to say whose zero
                clause = clause[: value.start()]
                if not re.search(r"depths?\b.*(datum|referenc|from|below|relative)", clause):
                    continue
            if re.search(
                r"permanent|total depth|water depth|\b(source|gun|shot|hydrophone) ", clause
            ):
                continue
            clause = _NO_DATUM.sub(" ", clause)
            parts = [set(words_of(part)[0].values()) for part in clause.split(" and ")]
            if all(part & set(REFERENCES) for part in parts):
                yield from parts
            else:
                yield set().union(*parts)

    def _lengths(self, subject: str) -> set[float]:
        stated = (u for c in self.clauses if re.search(subject, c) for u in _units(c, _LENGTH))
        return {size for unit in stated if (size := metres(unit))}

    def _values(self, label: str) -> Iterator[tuple[float, str]]:
        for clause in self.clauses:
            value = rf"(?:{label})[^:=\d]*[:=]\s*(?P<n>{_NUMBER})\s*\(?(?P<unit>{_LENGTH})?"
            if found := re.search(value, clause):
                yield float(found["n"].replace(",", ".")), found["unit"] or ""


def _units(clause: str, spelling: str) -> list[str]:
    """The units that a clause declares, as against those that follow a number."""
    declared = rf"(?<![\d\s])(?:\s+in\s+|\s*[:=(\[]\s*|(?<=unit)\s+|(?<=units)\s+)({spelling})"
    return re.findall(rf"{declared}(?![\w/'])", clause)
