"""What a text header says: the domain, the byte positions, and whether we wrote the file."""

import re
from dataclasses import dataclass
from functools import cached_property

CARDS, CARD_WIDTH = 40, 80
SIGNATURE = "WRITTEN BY SEISNET"

_LENGTH = r"(M|METERS?|METRES?|FT|FEET)\b(?!/)"
_DEPTH_RANGE = re.compile(r"^(C ?\d* +)?(ELEVATION )?DEPTH MIN *:.*MAX *:.*DELTA.*", re.M)  # Petrel
_DEPTH_STATED = re.compile(
    r"(DOMAIN|Z.?AXIS|VERTICAL AXIS|DATA TYPE)\s*(IS|[:=])?\s*DEPTH|DEPTH[- ]DOMAIN(?!\s*[:=]\s*N)"
    rf"|(SAMPLE (INTERVAL|RATE)|DEPTH (STEP|INTERVAL))\s*[:=]?\s*([\d.]+\s*|\(){_LENGTH}"
    rf"|(Z|VERTICAL|SAMPLE).UNITS?\s*[:=]\s*{_LENGTH}"
    rf"|FIRST SAMPLE (DEPTH\b(?!/)|\({_LENGTH})|(FIRST|LAST) SAMPLE *[:=] *-?[\d.]+ *{_LENGTH}"
)
_DEPTH_HINTED = re.compile(r"PSDM|DEPTH[- ](MIGRAT|CONVERTED)|\bIN DEPTH\b")
_TIME_STATED = re.compile(
    r"(TO|IN) (TWO.WAY )?(TIME|TWT)|TIME[- ](DOMAIN|CONVERTED)|DOMAIN\W*TIME|\bTIME MIN *:"
)
_TIME_HINTED = re.compile(r"TIME|TWT|\d ?MS|\bMS(EC)?\b")
_WORD_NAMES = {
    "inline": r"IN.?LINES?|ILINE",
    "crossline": r"CROSS.?LINES?|X.?LINES?",
    "x": r"(?:CDP|CMP|UTM|BIN)?_?X(?!.?LINE)|EASTING",
    "y": r"(?:CDP|CMP|UTM|BIN)?_?Y|NORTHING",
}


@dataclass(frozen=True)
class TextHeader:
    """The lines of a text header. `encoding` turns them back into the bytes that they were."""

    cards: tuple[str, ...] = ()
    encoding: str = "cp037"

    @classmethod
    def of(cls, block: bytes) -> "TextHeader":
        encoding = "latin-1" if block.count(0x20) > block.count(0x40) else "cp037"
        text = block.decode(encoding)
        breaks = [found.start() % CARD_WIDTH for found in re.finditer("\n", text)]
        lines = text.split("\n") if len(breaks) > 2 and len(set(breaks)) > 1 else [text]
        cards = [
            line[k : k + CARD_WIDTH] for line in lines for k in range(0, len(line), CARD_WIDTH)
        ]
        controls = "[\0-\x1f\x7f-\x9f]" if encoding == "cp037" else "[\0-\x1f]"
        return cls(tuple(re.sub(controls, " ", card).rstrip(" ") for card in cards), encoding)

    @cached_property
    def _text(self) -> str:
        return "\n".join(self.cards).upper()

    @property
    def is_ours(self) -> bool:
        return SIGNATURE in self._text

    def depth_words(self) -> tuple[str, bool]:
        """The words, if any, that put the samples in depth, and whether others contradict them."""
        if found := _DEPTH_RANGE.search(self._text):
            return " ".join(found[0].removeprefix(found[1] or "").split()), False
        found, timed = _DEPTH_STATED.search(self._text), bool(_TIME_STATED.search(self._text))
        if not found and not timed and not _TIME_HINTED.search(self._text):
            found = _DEPTH_HINTED.search(self._text)
        return " ".join(found[0].split()) if found else "", timed

    @property
    def number_bytes(self) -> int:
        """The size of a line number: 4, unless we wrote the file and say otherwise."""
        found = re.search(rf"{SIGNATURE}.*\bINLINE: BYTES (\d+)-(\d+)", self._text, re.S)
        return 2 if found and int(found[2]) == int(found[1]) + 1 else 4

    def stated_bytes(self, first: str, second: str) -> tuple[int, int] | None:
        """Where it puts a pair of words, such as `inline` and `crossline`. It may be wrong."""
        if "BYTE" not in self._text:
            return None
        own = self._text.rpartition(SIGNATURE)[2]
        for form in (
            r"\b(?:{})\b[^\d\n]{{0,40}}?BYTES?\W{{0,4}}(\d{{1,3}})\b",
            r"BYTES?\W{{0,4}}(\d{{1,3}}) ?- ?\d+\W{{1,20}}(?:{})\b",
        ):
            a, b = (re.search(form.format(_WORD_NAMES[key]), own) for key in (first, second))
            if a and b and a[1] != b[1] and all(1 <= int(found[1]) <= 237 for found in (a, b)):
                return int(a[1]), int(b[1])
        return None
