"""The sections of a LAS file that describe its data. lasio reads their lines."""

import re
from dataclasses import dataclass, field
from io import StringIO
from pathlib import Path
from typing import Any

from seisnet.core import InputError
from seisnet.io.units import metres

_MAX_HEADER_LINES = 5000
# LAS 3 names its sections, as in ~Log_Data[2] | Log_Definition[2]; earlier ones have only a letter.
_NAMED = re.compile(r"(\w+?)_(PARAMETERS?|DEFINITION|DATA)\s*(\[\d+\])?")
_LOG_NAMES = ("LOG", "CURVE", "ASCII", "WELL", "VERSION")
_TRAILER = re.compile(r"\s*(\{[^}]*\})?\s*(\|.*)?$")  # the format and associations of LAS 3
_MEASURE = re.compile(r"([+-]?\d+(?:[.,]\d*)?)\s*([A-Za-z]+\.?|')")
_NAMES = ("WELL", "WN", "UWI", "API", "FLD")  # a well may be called 12M
_TENTHS = re.compile(r"^([^.:]*?)\s*\.\s?0?\.1\s?IN\b", re.IGNORECASE)


@dataclass
class Header:
    """A header as its lines arrive.

    Attributes:
        skipped: the data sections of LAS 3 that are not logs, such as tops and cores.
    """

    path: Path
    skipped: list[str] = field(default_factory=list)
    _sections: dict[str, list[str]] = field(default_factory=dict)
    _current: list[str] | None = None
    _count: int = 0
    _last_curves: str = ""

    @property
    def has_curves(self) -> bool:
        return bool(self._last_curves)

    def add(self, line: str) -> list[tuple[str, str, str]]:
        """Take a line. If log data follow it, each column's mnemonic, unit and description."""
        line = line.strip()[:500]
        if not line.startswith("~"):
            if line and self._current is not None and not line.startswith("#"):
                self._keep(self._current, line)
            return []
        kind, number = self._kind(line[1:].strip().upper())
        self._keep([], line)
        self._current = None
        if kind == "C":
            self._last_curves = f"C{number}"
            self._current = self._sections[self._last_curves] = []
        elif kind in ("V", "W", "P"):
            self._current = self._sections.setdefault(kind, [])
        elif kind == "A" and self.has_curves:
            return self._curves(self._sections.get(f"C{number}", self._sections[self._last_curves]))
        return []

    def items(self) -> dict[str, tuple[str, str]]:
        """The value and unit of each mnemonic of the version, well and parameter sections."""
        items = {}
        for key, item in self._entries().items():
            measure = _MEASURE.fullmatch(str(item.value))
            unit = measure and {"'": "ft"}.get(measure[2], measure[2])
            if measure and unit and metres(unit) and key not in _NAMES:  # as in EKB. 32 m
                items[key] = (measure[1], unit)
            else:
                items[key] = (str(item.value), item.unit)
        return items

    def descriptions(self) -> dict[str, str]:
        """What the header says that each of the `items` is."""
        return {key: _TRAILER.sub("", str(item.descr)) for key, item in self._entries().items()}

    def _entries(self) -> dict[str, Any]:
        las = self._parsed({kind: self._sections[kind] for kind in "VWP" if kind in self._sections})
        sections = {"P": las.params, "W": las.well, "V": las.version}
        return {
            item.original_mnemonic.upper(): item
            for kind, found in sections.items()
            for item in found
            if kind in self._sections
        }

    def _kind(self, title: str) -> tuple[str, str]:
        """A section's letter in LAS 2 terms, and the number of its log."""
        named = _NAMED.match(title)
        if not named:
            return title[:1], ""
        subject, part = named[1], named[2]
        if subject not in _LOG_NAMES:
            if part == "DATA":
                self.skipped.append(f"{subject.lower()} data")
            return "", ""
        kind = {"DEFINITION": "C", "DATA": "A"}.get(part, "P") if subject == "LOG" else title[0]
        linked = _NAMED.search(title.partition("|")[2])
        return kind, (linked or named)[3] or ""

    def _keep(self, section: list[str], line: str) -> None:
        self._count += 1
        if self._count > _MAX_HEADER_LINES:
            raise InputError(
                f"{self.path} is past the limit of {_MAX_HEADER_LINES} header lines. Trim it."
            )
        if "." not in line.partition(":")[0]:  # lasio would skip it, and shift the later columns
            line = re.sub(r"\s|:|$", ". ", line, count=1)
        section.append(_TENTHS.sub(r"\1.0.1IN", line))

    def _curves(self, lines: list[str]) -> list[tuple[str, str, str]]:
        curves = self._parsed({"C": lines}).curves
        if not len(curves):
            raise InputError(f"{self.path} lists no curves. Export it again.")
        return [(c.original_mnemonic.upper(), c.unit, _TRAILER.sub("", c.descr)) for c in curves]

    def _parsed(self, sections: dict[str, list[str]]) -> Any:
        import lasio  # slow to import

        text = "\n".join(line for kind, kept in sections.items() for line in (f"~{kind}", *kept))
        try:
            return lasio.read(
                StringIO(text or "~O"), ignore_data=True, ignore_header_errors=True, index_unit="m"
            )
        except Exception as error:  # lasio raises many kinds
            raise InputError(
                f"{self.path} has a LAS header that cannot be read ({error}). Mend it."
            ) from None
