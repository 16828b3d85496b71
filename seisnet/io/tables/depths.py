"""What the heading of a depth or a time says: along what, from where, which way, in what unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from seisnet.io.units import metres, seconds

# For finding the header row; `depth_meaning` and `time_meaning` then read each heading.
DEPTH_HEADINGS = {
    "md": "md.*|measured.*|ahd|alonghole.*|dah|topmd",
    "tvdss": ".*ss|.*subsea.*|.*msl|sstvd|z|elev.*",
    "tvd": ".*tvd.*|.*vertical.*depth.*",
    "depth": ".*dept.*|tiefe|prof.*|глубина|深度|井深",
}
TIME_HEADINGS = {
    "twt": ".*twt.*|.*twoway.*|.*2way.*|t2w",
    "owt": ".*owt.*|.*oneway.*|.*1way.*|t1w",
    "time": "t|.*time.*|zeit|temps|tiempo|время|时间",
}
REFERENCES = {
    "well": "the well's depth reference",
    "kb": "the kelly bushing",
    "floor": "the drill floor",
    "ground": "the ground",
    "seabed": "the sea bed",
    "sea": "sea level",
    "seismic": "the seismic datum",
}
_PHRASES = {
    r"sea.?(bed|floor|bottom)|mud.?line": "seabed",
    r"elev(ation)?\W*ref(erence)?|well.?datum": "welldatum",
    r"twt\s*/\s*2|(one|1).?way|(\bt|(?<![a-z\d]))1w\b": "owt",
    r"(two|2).?way|(\bt|(?<![a-z\d]))2w\b": "twt",
    r"(?<=depth)\W+(m )?ahd": " australianheight",  # or along hole: it depends on the country
    r"(?<=[a-z])\s?'$": " ft",
    r"along.?hole": "md",
    r"sub.?sea": "subsea",
    r"(positive|\+ve).?up(wards?)?|(negative|-ve).?down(wards?)?": "above",
    r"(positive|\+ve).?down(wards?)?": "downward",
    r"0?\.1.?in(ch(es)?)?": "tenths",
    r"\bm[aā]hd\b": "m amsl",
    r"\b([a-z])\.(?=[a-z]\b)": r"\1",
}
_WORDS = {
    "along": "md measured meas ahd ah dah mdepth",
    "vertical": "tvd vertical vert tv",
    "depth": "depth dept depths dep dpt tdep prof tiefe teufe profondeur profundidad "
    "profundidade dybde глубина 深度 井深",
    "height": "elevation elev altitude height",
    "z": "z",
    "well": "welldatum",
    "kb": "kb rkb bkb kelly",
    "floor": "rt brt df bdf rdf rf rotary floor",
    "ground": "gl bgl ground",
    "seabed": "seabed bml bsf",
    "sea": "ss subsea msl bmsl amsl bsl asl sl sea",
    "seismic": "sd srd frd seismic",
    "datum": "datum",
    "above": "above",
    "below": "downward",
    "twt": "twt twtt",
    "owt": "owt owtt",
    "time": "time times traveltime zeit temps tiempo tempo время 时间",
    "unit": "m meter meters metre metres ft feet foot usft ftus km tenths м ms msec sec secs "
    "second seconds millisecond milliseconds мс",
    "": "true below from ref reference referenced rel relative to in of at the level mean bushing "
    "table rig drill derrick picked pick auto corrected corr vertically top geophone receiver "
    "station survey log logger loggers driller drillers index hole well final edited tied travel "
    "checkshot marker formation value calc calculated sub wrt shifted as read",
}
_MEANING = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_ALONE = {"t": "time", "d": "depth", "s": "unit", "f": "unit", "us": "unit"}  # never part of a word


@dataclass(frozen=True)
class DepthMeaning:
    """What a heading says. None, or False, stands for what it leaves open.

    Attributes:
        vertical: True for vertical depth, False for depth along the hole.
        reference: a key of `REFERENCES`.
        upward: heights are positive; else depths are.
        sign_stated: `upward` is stated, and not just the custom for such a heading.
        unit: in metres.
        unknown: the words that are not understood.
    """

    vertical: bool | None = None
    reference: str | None = None
    upward: bool = False
    sign_stated: bool = False
    unit: float | None = None
    unknown: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """MD, TVD or TVDSS; any other reference in words."""
        kind = "TVD" if self.vertical else "MD"
        if self.reference in (None, "well"):
            return kind
        if self.vertical and self.reference == "sea":
            return "TVDSS"
        return f"{kind} below {REFERENCES[str(self.reference)]}"


@dataclass(frozen=True)
class TimeMeaning:
    """`kind` is `twt`, `owt` or None, `reference` a key of `REFERENCES`, `unit` in seconds."""

    kind: str | None = None
    reference: str | None = None
    unit: float | None = None
    unknown: tuple[str, ...] = ()


@lru_cache(1024)
def depth_meaning(heading: str) -> DepthMeaning | None:
    """None if the heading is not that of a depth."""
    words, unknown = words_of(heading)
    said = set(words.values())
    references = said & set(REFERENCES)
    units = {metres(w.replace("tenths", ".1in")) for w in words if words[w] == "unit"}
    named = said & {"along", "vertical", "depth", "z"}
    if said & {"twt", "owt", "time"} or (units == {None} and not said & {"along", "depth"}):
        return None
    if not named:
        # KB (m) is the height of one point; mKB and Subsea are depths.
        joined = re.match(r"(?i)\W*(m|ft)\s?b?(r?kb|rt|df|gl|ss|m?sl|sf)\b", heading)
        height = "height" in said and references <= {"sea"}
        if unknown or not (joined or height or {"ss", "subsea"} & set(words)):
            return None
    if "datum" in said and not references:
        unknown += ("datum",)
    if references == {"sea", "seismic"}:  # as in SRD (MSL)
        references = {"sea"}
    if len(references) > 1 or len(units) > 1 or None in units or {"along", "vertical"} <= said:
        unknown += tuple(w for w, m in words.items() if m in (*references, "unit", "along"))
    height = bool(said & {"z", "height"}) and not said & {"along", "vertical", "depth"}
    reference = min(references, default="sea" if height else None)
    vertical = "along" not in said
    stated = height or bool(said & {"along", "vertical"}) or reference in ("sea", "seismic")
    above = "above" in said or bool({"amsl", "asl"} & set(words)) or "height" in said
    below = "below" in said or bool({"below", "bmsl", "bsl"} & set(words))
    custom = height or ("subsea" in words and not named)
    return DepthMeaning(
        vertical if stated else None,
        reference,
        upward=above or (custom and not below),
        sign_stated=above or "below" in said,
        unit=units.pop() if len(units) == 1 else None,
        unknown=unknown,
    )


@lru_cache(1024)
def time_meaning(heading: str) -> TimeMeaning | None:
    """None if the heading is not that of a travel time."""
    words, unknown = words_of(heading)
    said = set(words.values())
    kinds, references = said & {"twt", "owt"}, said & set(REFERENCES)
    if not kinds and "time" not in said:
        return None
    units = {seconds(word) for word in words if words[word] == "unit"}
    if "seismic" in references or ("datum" in said and not references):
        references = {"seismic"}
    if len(kinds) > 1 or len(references) > 1 or len(units) > 1 or None in units:
        unknown += tuple(w for w, m in words.items() if m in (*kinds, *references, "unit"))
    unit = units.pop() if len(units) == 1 else None
    return TimeMeaning(min(kinds, default=None), min(references, default=None), unit, unknown)


def words_of(text: str) -> tuple[dict[str, str], tuple[str, ...]]:
    """The known words of a text with their meanings, and the other words."""
    text = unicodedata.normalize("NFKC", text[:200]).lower()
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, word, text)
    known, unknown = {}, []
    for token in re.findall(r"[^\W_\d]+", text):
        if token in _ALONE:
            known[token] = _ALONE[token]
        elif parts := _parts(token):
            known |= {part: _MEANING[part] for part in parts}
        elif stem := re.match(r"tvd|depth|twt|owt|md(?=.{1,4}$)", token):
            known[stem[0]] = _MEANING[stem[0]]
            unknown.append(token[stem.end() :])
        else:
            unknown.append(token)
    return known, tuple(unknown)


@lru_cache(4096)
def _parts(token: str) -> tuple[str, ...]:
    """The known words that a run of letters such as mTVDSS is made of; empty if there are none."""
    if token in _MEANING:
        return (token,)
    for length in range(min(len(token) - 1, 12), 0, -1):
        if token[:length] in _MEANING and (rest := _parts(token[length:])):
            return (token[:length], *rest)
    return ()
