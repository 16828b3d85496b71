"""The text header of a result: the survey's own description, then what this volume is."""

import re
import textwrap
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from seisnet._version import __version__
from seisnet.core import Result, Survey, TimeAxis
from seisnet.core.target import unit_of
from seisnet.io.segy.text import CARD_WIDTH, CARDS, SIGNATURE, TextHeader

_ROOM = CARD_WIDTH - len("C40 ")
_NUMBER = re.compile(r"C ?\d{1,2}(?: |$)|C {3}|C$")
_DIVIDER = "--- THE LINES ABOVE DESCRIBE THE INPUT SEISMIC; THOSE BELOW, THIS FILE ---"
# Lines that exporters write about their own samples and header words.
_OUTDATED = re.compile(
    r"(TIME|(ELEVATION )?DEPTH|TRACE|SEISMIC \(TEMPLATE\)|AMPLITUDE \(DATA\)) MIN *:"
    r"|(FIRST|LAST) SAMPLE\b|(TRACE |DATA )?(SAMPLE|DATA|DATE) FORMAT\b|SAMPLE INTERVAL *: *BYTES"
    r"|COORDINATE SCALE FACTOR *:"
    r"|(BINARY|TRACE) HEADER (LOCATIONS|POSITION):$|[A-Z/ ]+: BYTES \d+-\d+$"
    r"|END (OF )?(TEXTUAL|EBCDIC)( HEADER)?$|SEG.?Y.?REV\S*$|\W*$"
)
_OF_THE_TARGET = re.compile(r"background|relative|p10|p90|realisation_\d+")
_OTHERS = {
    r"impedance": ("acoustic impedance", None),
    r".*_std": ("standard deviation", None),
    r"(.*_)?(residual|synthetic)(_\d+)?": ("", "as the input seismic"),
    r"(.*_)?relative(_\d+)?": ("band-limited, without the low frequencies", None),
    r"classes": ("class numbers, from 1", "none"),
    r"membership(_\d+)?": ("from 0 to 1", "none"),
    r"geological_time": ("relative geological time", "ms"),
}


@dataclass(frozen=True)
class Description:
    """What a volume is, in words. Any of them may be unknown, and so empty."""

    title: str
    unit: str
    method: str

    @classmethod
    def of(cls, name: str, unit: str | None, method: str, survey: Survey) -> "Description":
        """With the unit that the volume's name implies, unless one is given."""
        meaning, implied = next(
            (found for form, found in _OTHERS.items() if re.fullmatch(form, name)), ("", None)
        )
        curve = re.sub(rf"_?({_OF_THE_TARGET.pattern})_?", "", name)
        if not curve and name:
            curve = survey.target.curves[0]
            meaning = f"of {curve}" + f", {meaning}" * bool(meaning)
        implied = implied or unit_of(curve)
        if survey.relative and unit_of(curve):
            implied = "relative: no well or model fixes the level"
        elif not implied and curve.removesuffix("_std") == survey.target_name.lower():
            implied = "as in the well logs"
        return cls(f"{name} ({meaning})" if meaning else name, unit or implied, method)

    def cards(
        self, axis: TimeAxis, places: Mapping[str, int], number_bytes: int, in_feet: bool
    ) -> list[str]:
        def word(key: str) -> str:
            last = places[key] + (number_bytes if "line" in key else 4) - 1
            return f"{key.upper()}: BYTES {places[key]}-{last}"

        lengths = f"IN {'FEET' if in_feet else 'METRES'}, SCALAR: BYTES 71-72"
        cards = [
            f"{SIGNATURE} {__version__}",
            self.title and f"VOLUME: {self.title}",
            f"UNIT: {self.unit or 'not known'}",
            self.method and f"METHOD: {self.method}",
            f"DOMAIN: TIME, TWO-WAY, FROM {axis.start * 1e3:.9g} TO {axis.end * 1e3:.9g} MS",
            f"{axis.count} IEEE FLOATS AT {axis.interval * 1e3:.9g} MS, DELAY: BYTES 109-110",
            f"{word('inline')}, {word('crossline')}" if "inline" in places else "NO LINE NUMBERS",
            f"{word('x')}, {word('y')}, {lengths}" if "x" in places else "NO COORDINATES",
        ]
        wrapped = (
            textwrap.wrap(_plain(card), _ROOM, max_lines=2, placeholder="...") for card in cards
        )
        return [line for lines in wrapped for line in lines]


def method_of(result: Result) -> str:
    """How a result was made, in a few words; empty if it does not say."""
    found = result.diagnostics
    if "solver" in found:
        return f"inversion, solver={found.get('solver_name', '')}".removesuffix(", solver=")
    if "model" in found:
        return f"trained network, model={found['model']}"
    return "labelling by texture" if "training_patches" in found else ""


def text_header(survey_text: TextHeader, own: list[str], revision: int) -> bytes:
    """3200 bytes, in the encoding of the survey's header: its description, then the `own` cards."""
    ending = [["", "SEG Y REV1", "SEG-Y_REV2.0"][revision], "END TEXTUAL HEADER"]
    kept = _description(survey_text, CARDS - len(own) - len(ending) - 1)
    cards = [*kept, *[_DIVIDER] * bool(kept), *own]
    cards += [""] * (CARDS - len(cards) - len(ending)) + ending
    bare = 0 if any(map(_NUMBER.match, survey_text.cards)) else len(kept)
    lines = (card if k <= bare else f"C{k:2d} {card}" for k, card in enumerate(cards, 1))
    return "".join(line.ljust(CARD_WIDTH) for line in lines).encode(survey_text.encoding)


def _description(text: TextHeader, most: int) -> list[str]:
    """The cards that are still true, without their numbers; run together if room is short."""
    cards = [card[found.end() :] if (found := _NUMBER.match(card)) else card for card in text.cards]
    ours = (k for k, card in enumerate(cards) if card == _DIVIDER or card.startswith(SIGNATURE))
    cards = [c for c in cards[: next(ours, None)] if not _OUTDATED.match(c.strip(" ").upper())]
    if len(cards) <= most and all(len(card) <= _ROOM for card in cards):
        return cards
    cards = [part for card in cards for part in _wrapped(card)]
    while len(cards) > most:
        k = min(range(len(cards) - 1), key=lambda k: len(cards[k]) + len(cards[k + 1]))
        if len(joined := f"{cards[k]}; {cards[k + 1]}") > _ROOM:
            cards = _wrapped("; ".join(cards))
            break
        cards[k : k + 2] = [joined]
    return cards if len(cards) <= most else [*cards[: most - 1], "(MORE IN THE INPUT'S HEADER)"]


def _wrapped(card: str) -> list[str]:
    return textwrap.wrap(re.sub(" +", " ", card).strip(" "), _ROOM, break_on_hyphens=False)


def _plain(text: str) -> str:
    """ASCII, which every program shows alike: cm³ becomes cm3, and é becomes e."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[^ -~]", "?", "".join(letters))
