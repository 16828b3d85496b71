"""Users' names in pictures: in a font that has their letters, and clear of each other."""

import logging
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from seisnet.core import Array

OUTLINE = [withStroke(linewidth=2.4, foreground="white")]
_OWN_FONT, _SIZE, _LINE = "DejaVu Sans", 8, 11.0  # points
# Offsets of a label's centre, in its own widths and in lines, in order of preference.
ABOVE = tuple((side / 2, row) for side in sorted(range(-7, 8), key=abs) for row in (0.9, 1.9))
AROUND = tuple((side, row) for row in (-1, 1, -2, 2, -3, 3) for side in (0.65, -0.65))


@dataclass
class _Spellings:
    """Names that no font can show, numbered through a page; and what the next picture needs."""

    numbers: dict[str, str] = field(default_factory=dict)
    used: dict[str, str] = field(default_factory=dict)
    families: list[str] = field(default_factory=lambda: [_OWN_FONT])


_SPELLINGS: ContextVar[_Spellings] = ContextVar("spellings")


@contextmanager
def lettering() -> Iterator[None]:
    """Within this, a name keeps its stand-in from one picture to the next."""
    token = _SPELLINGS.set(_Spellings())
    finder = logging.getLogger(
        font_manager.__name__
    )  # it warns of every font with no normal weight
    level = finder.level
    finder.setLevel(logging.ERROR)
    try:
        yield
    finally:
        finder.setLevel(level)
        _SPELLINGS.reset(token)


def shortened(text: str, length: int = 22) -> str:
    """A user's name on one line that fits a plot; a number in brackets if it cannot be drawn."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    spellings = _SPELLINGS.get(_Spellings())
    families = [_family_with(letter) for letter in text]
    if None in families:
        number = spellings.numbers.setdefault(text, f"[{len(spellings.numbers) + 1}]")
        return spellings.used.setdefault(text, number)
    if added := sorted({family for family in families if family} - set(spellings.families)):
        spellings.families += added
    return text if len(text) <= length else f"{text[: length - 8]}…{text[-7:]}"


def spell_out(figure: Figure) -> str:
    """Give the figure's text the fonts that it needs. Returns the key to its stand-ins."""
    spellings = _SPELLINGS.get(_Spellings())
    for text in figure.findobj(Text) if len(spellings.families) > 1 else ():
        text.set_fontfamily(spellings.families)
    key = "".join(f" {number} is {name}." for name, number in spellings.used.items())
    spellings.used, spellings.families = {}, [_OWN_FONT]
    return key


def place_labels(
    axes: Axes,
    points: Array,
    labels: Sequence[tuple[str, str]],
    offsets: Sequence[tuple[float, float]],
) -> None:
    """Write each text and colour by its one of (n, 2) `points`, once the limits are set.

    A label takes the first of `offsets` that covers no other, and is left out if there is none.
    """
    axes.apply_aspect()
    font = font_manager.FontProperties(family=_SPELLINGS.get(_Spellings()).families, size=_SIZE)
    anchors = axes.transData.transform(np.reshape(points, (-1, 2))) * 72 / rcParams["figure.dpi"]
    taken = [(x, y, 8.0) for x, y in anchors] if offsets is AROUND else []
    for index in np.argsort(anchors[:, 0], kind="stable"):
        (text, colour), (x, y) = labels[index], anchors[index]
        width = text_to_path.get_text_width_height_descent(text, font, False)[0] + 5
        for side, row in offsets:
            dx, dy = side * width, row * _LINE
            if all(
                abs(x + dx - u) >= (width + w) / 2 or abs(y + dy - v) > 0.9 * _LINE
                for u, v, w in taken
            ):
                taken.append((x + dx, y + dy, width))
                leader = {"arrowstyle": "-", "color": colour, "lw": 0.5, "shrinkA": 0, "shrinkB": 0}
                axes.annotate(
                    text,
                    tuple(points[index]),
                    (dx, dy),
                    textcoords="offset points",
                    arrowprops=leader if abs(row) > 1 or abs(side) > 0.7 else None,
                    annotation_clip=False,
                    ha="center",
                    va="center",
                    size=_SIZE,
                    color=colour,
                    path_effects=OUTLINE,
                )
                break


@cache
def _family_with(letter: str) -> str | None:
    """An installed font that has this letter, Matplotlib's own if it does."""
    if unicodedata.bidirectional(letter) in ("R", "AL"):  # it would be drawn backwards, unjoined
        return None
    # Matplotlib's other fonts are for mathematics, or draw a box for every letter.
    installed = (f.name for f in font_manager.fontManager.ttflist if "mpl-data" not in f.fname)
    for family in (_OWN_FONT, *sorted(set(installed))):
        if ord(letter) in _letters_of(family):
            return family
    return None


@cache
def _letters_of(family: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError, ValueError):  # damaged, or removed since it was listed
        font = font_manager.FontProperties(family=[family])
        path = font_manager.findfont(font, fallback_to_default=False)
        if "lastresort" not in family.lower().replace(" ", ""):
            return frozenset(FT2Font(path).get_charmap())
    return frozenset()
