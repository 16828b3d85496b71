"""Which LAS curves are sonic, shear, density and impedance, and in what units."""

import re
from dataclasses import dataclass

import numpy as np

from seisnet.core import Array, InputError
from seisnet.io.logs.curves import Curve, LasFile
from seisnet.io.units import FOOT, metres

# A negative factor marks a slowness: the velocity is -factor / value.
_SPEEDS = {
    "us/ft": -1e6 * FOOT, "us/m": -1e6, "ms/ft": -1e3 * FOOT, "ms/m": -1e3, "s/km": -1e3,
    "s/m": -1.0, "m/s": 1.0, "ft/s": FOOT, "km/s": 1e3, "kft/s": 1e3 * FOOT,
}  # fmt: skip
_DENSITIES = {"g/cm3": 1.0, "kg/m3": 1e-3, "lb/ft3": 0.0160185}
_IMPEDANCES = {
    f"{speed}*{density}": _SPEEDS[speed] * _DENSITIES[density]
    for density in ("g/cm3", "kg/m3")
    for speed in ("m/s", "ft/s", "km/s")
}
_SPELLINGS = (
    (r"[\s()\[\]^]|(?<=[a-z3])\.$", ""),
    (r"[µμ]|micro", "u"),
    (r"³", "3"),
    (r"²", "2"),
    (r"sec(ond)?s?", "s"),
    (r"feet|foot|\bf\b", "ft"),
    (r"met(er|re)s?", "m"),
    (r"^uspf$|^usft?$", "us/ft"),
    (r"^uspm$|^usm$", "us/m"),
    (r"^fps$", "ft/s"),
    (r"^mps$", "m/s"),
    (r"\b(g|gm|gr|gram)/?(cc|c3|cm3|ml)|^t/m3$|^sg$", "g/cm3"),
    (r"^kg?/?m3?$", "kg/m3"),
    (r"^(kpa[.*]?s/m)$", "m/s*g/cm3"),
    (r"^(pa[.*]?s/m|kg/m2[./*]?s|kg/s[./*]?m2|rayls?)$", "m/s*kg/m3"),
    (r"^mrayls?$", "km/s*g/cm3"),
    (r"^(k?m/s|ft/s)[*.x·_]?(g/cm3|kg/m3|g/cc)$", r"\1*\2"),
    (r"^(g/cm3|kg/m3)[*.x·_]?(k?m/s|ft/s)$", r"\2*\1"),
    (r"g/cc", "g/cm3"),
)


@dataclass(frozen=True)
class LogKind:
    """A standard log.

    Attributes:
        key: its `logs.` key.
        mnemonics: regular expressions, in order of preference.
        typical, possible: the range of a whole log's median, and of any one sample.
    """

    key: str
    mnemonics: tuple[str, ...]
    units: dict[str, float]
    typical: tuple[float, float]
    possible: tuple[float, float]

    def find(self, las: LasFile, mnemonic: str | None = None) -> Curve | None:
        """The curve asked for (DT:2 is the second DT), or the best of the usual ones."""
        curves = numbered_curves(las)
        if mnemonic is not None:
            return curves.get(mnemonic.upper())
        usual = [
            curve
            for wanted in self.mnemonics
            for name, curve in curves.items()
            if re.fullmatch(rf"{wanted}(_?(\d|ED|EDIT|EDITED|COR|CORR|FINAL|RAW|LOG))?", name)
        ]
        counts = [np.count_nonzero(curve.values > 0) for curve in usual]
        return next((c for c, n in zip(usual, counts, strict=True) if n > max(counts) / 2), None)

    def unit_of(self, curve: Curve, las: LasFile, override: str | None = None) -> str:
        """The stated unit if the values bear it out; else the only one that does."""
        median = np.median(curve.values[curve.values > 0], keepdims=True)
        low, high = self.typical
        fitting = [unit for unit in self.units if low <= self.convert(median, unit)[0] <= high]
        stated = standard_unit(override or curve.unit)
        if stated in fitting or (override and stated in self.units):
            return stated
        slow = re.match(r"DT|AC(?!OUSTIC)|SON(?!.*VEL)|.*(SLOW|SONIC$|时差)", curve.mnemonic)
        fitting = [u for u in fitting if u in _USUAL and (self.units[u] < 0) == bool(slow)]
        if stated not in self.units and not override:
            if not slow and len(fitting) > 1 and metres(las.index.unit) != FOOT:
                fitting = [unit for unit in fitting if "ft" not in unit]
            if len(fitting) == 1:
                return fitting[0]
        cause = f'its unit "{override or curve.unit}" is not known'
        if stated in self.units:
            value = self.convert(median, stated)[0]
            cause = f"in {curve.unit} that means {value:.5g}, outside {low:g} to {high:g} for rock"
        example = " or ".join(f"logs.{self.key}_unit={unit}" for unit in fitting)
        raise InputError(
            f"{las.path}: {curve.mnemonic} has a median of {median[0]:.5g}, and {cause}. Correct "
            f"the unit, or set {example or f'logs.{self.key}= to another curve'}."
        )

    def convert(self, values: Array, unit: str) -> Array:
        """To m/s, g/cm³ or their product; NaN where a value is not positive."""
        values, factor = np.where(values > 0, values, np.nan), self.units[unit]
        return values * factor if factor > 0 else -factor / values


_USUAL = {"us/ft", "us/m", "m/s", "ft/s", "km/s", "g/cm3", "kg/m3", "m/s*kg/m3"}
_USUAL |= {"m/s*g/cm3", "ft/s*g/cm3", "km/s*g/cm3"}
_SONIC = (
    "DTCO DTC DT DTP DT4P DT24 DTCOMP DTLN DTLF DTL AC ACCO SONIC SON VP VEL VELP PVEL VELOCITY"
)
_SHEAR = "DTSM DTS DTSH DT4S DTSD DTSHEAR ACS SHEAR VS VELS SVEL"
_DENSITY = "RHOB RHOZ DEN DENS DENSITY ZDEN ZDNC RHO RHOM RHO8 DENB ROBB BDCM"
_IMPEDANCE = "AI IP ZP IMP IMPEDANCE PIMP ACIMP AIMP PIMPEDANCE"
# As the headings of tables spell them out.
_P_WAVE = (
    "P.?VEL(OCITY)? P.?WAVE(.?VEL(OCITY)?)? P.?(WAVE.?)?SONIC SONIC.?VEL(OCITY)? "
    "COMPRESSIONAL(.?WAVE)?(.?SLOWNESS)? COMPRESSIONAL.?SONIC COMPRESSIONAL.?VEL(OCITY)? 声波时差"
)
_S_WAVE = (
    "S.?VEL(OCITY)? S.?WAVE(.?VEL(OCITY)?)? S.?(WAVE.?)?SONIC SHEAR.?SLOWNESS SHEAR.?SONIC "
    "SHEAR.?(WAVE.?)?VEL(OCITY)? 横波时差"
)


def _names(mnemonics: str, spelt_out: str) -> tuple[str, ...]:
    return (*mnemonics.split(), *spelt_out.split())


KINDS = {
    "vp": LogKind("sonic", _names(_SONIC, _P_WAVE), _SPEEDS, (1300, 7000), (600, 9000)),
    "vs": LogKind("shear", _names(_SHEAR, _S_WAVE), _SPEEDS, (150, 4200), (30, 5500)),
    "density": LogKind(
        "density",
        _names(_DENSITY, "BULK.?DENS(ITY)? DENSITY.?BULK ГГКП 密度"),
        _DENSITIES,
        (1.2, 3.3),
        (0.9, 5),
    ),
    "impedance": LogKind(
        "impedance",
        _names(_IMPEDANCE, "P.?(WAVE.?)?IMP(EDANCE)? ACOUSTIC.?IMP(EDANCE)?"),
        _IMPEDANCES,
        (1400, 22e3),
        (600, 45e3),
    ),
}


def standard_unit(unit: str) -> str:
    unit = unit.lower()
    for spelling, standard in _SPELLINGS:
        unit = re.sub(spelling, standard, unit)
    return unit


def numbered_curves(las: LasFile) -> dict[str, Curve]:
    """Curves by mnemonic. Repeats are DT:1, DT:2, and DT is the first, filled from the rest."""
    groups: dict[str, list[Curve]] = {}
    for curve in las.curves:
        groups.setdefault(curve.mnemonic, []).append(curve)
    curves = {}
    for mnemonic, group in groups.items():
        first = next((curve for curve in group if np.isfinite(curve.values).any()), group[0])
        values = first.values
        for number, curve in enumerate(group if len(group) > 1 else (), 1):
            curves[f"{mnemonic}:{number}"] = curve
            if standard_unit(curve.unit) == standard_unit(first.unit):
                values = np.where(np.isnan(values), curve.values, values)
        curves[mnemonic] = Curve(mnemonic, first.unit, values)
    return curves
