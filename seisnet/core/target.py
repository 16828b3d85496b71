"""What an inversion estimates."""

from dataclasses import dataclass

from seisnet.core.errors import InputError

_UNITS = {"impedance": "(m/s)(g/cm³)", "vp": "m/s", "vs": "m/s", "density": "g/cm³"}
ELASTIC_CURVES = ("vp", "vs", "density")


@dataclass(frozen=True)
class Target:
    """A named group of well curves. Each curve becomes one output volume of the same name.

    Attributes:
        name: as given to `target=`, in lower case.
        curves: keys of `Well.curves`, in the order of a network's outputs.

    Examples:
        >>> Target.named("elastic", angles=(10, 30)).curves
        ('vp', 'vs', 'density')
    """

    name: str
    curves: tuple[str, ...]

    @classmethod
    def named(cls, name: str, angles: tuple[float, ...] = ()) -> "Target":
        """The target that a name stands for.

        Args:
            name: `impedance`, `elastic_impedance`, `elastic`, `density` or any curve's mnemonic.
            angles: those of the stacks, in degrees. `elastic_impedance` has a curve for each.

        Raises:
            InputError: if the target needs angle stacks and there are none.
        """
        name = name.lower()
        if name not in ("elastic", "elastic_impedance"):
            return cls(name, (name,))
        if not angles:
            raise InputError(
                f"target={name} needs angle stacks: give seismic=[near.sgy,far.sgy] angles=[10,30]."
            )
        if name == "elastic":
            return cls(name, ELASTIC_CURVES)
        return cls(name, tuple(f"elastic_impedance_{k + 1}" for k in range(len(angles))))

    @property
    def logarithmic(self) -> bool:
        """Whether the curves are positive rock properties, best handled as logarithms."""
        return all(unit_of(curve) for curve in self.curves)

    @property
    def reflects(self) -> bool:
        """Whether seismic data can be modelled from these curves alone."""
        return self.name in ("impedance", "elastic_impedance", "elastic")


def unit_of(volume: str) -> str:
    """The unit of a standard curve or volume, such as `impedance_2` or `vp_std`; else ""."""
    stem = volume.removeprefix("elastic_").removesuffix("_std")
    name, _, number = stem.partition("_")
    return _UNITS.get(name, "") if number == "" or number.isdigit() else ""


def title_of(volume: str) -> str:
    """`elastic_impedance_2` as `Elastic impedance 2`."""
    words = volume.replace("_std", ", standard deviation").replace("_", " ")
    return "NRMS" if volume == "nrms" else words[:1].upper() + words[1:]
