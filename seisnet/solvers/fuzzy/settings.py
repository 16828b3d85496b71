"""The settings of fuzzy inversion, and their checks."""

from dataclasses import dataclass

import numpy as np

from seisnet.core import InputError
from seisnet.solvers.base import Inversion
from seisnet.solvers.classes import CLASSES_WANTED, Classes
from seisnet.solvers.clustering import METHODS
from seisnet.solvers.operators.linear import SMOOTHNESS_FORMS


@dataclass(frozen=True, kw_only=True)
class FuzzySettings(Inversion):
    """The fields that `FuzzyInversion` describes and `FuzzyFit` reads."""

    data_weight: float = 0.75
    background_weight: float = 0.08
    smoothness_weight: float = 0.1
    cluster_weight: float | None = None
    sparsity_weight: float | None = None
    damping: float | None = None
    smoothness: str = "d"
    vertical_smoothness: float = 0.1
    window: int | None = None
    clustering: str = "fcm"
    fuzziness: float = 2.0
    membership_power: float = 1.0
    neighbour_power: float = 1.0
    classes: Classes | None = None
    class_count: int | None = None
    update_classes: bool = False
    prune: bool = False
    use_time: bool = False
    class_times: tuple[float, ...] | None = None
    time_scale: float | None = None
    class_shapes: tuple[tuple[float, ...], ...] | None = None
    use_background: bool = True
    rounds: int = 8
    iterations: int = 150
    tolerance: float = 3e-3

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_numbers("data_weight", "time_scale", "membership_power", above=0)
        self._check_numbers("background_weight", "smoothness_weight", "cluster_weight", "tolerance")
        self._check_numbers("sparsity_weight", "damping", "vertical_smoothness", "neighbour_power")
        self._check_numbers("fuzziness", above=1)
        self._check_counts("window", "class_count", "rounds", "iterations")
        self._check_choice("smoothness", SMOOTHNESS_FORMS)
        self._check_choice("clustering", METHODS)
        for key in ("update_classes", "prune", "use_time", "use_background"):
            self._check_choice(key, (True, False))
        self._check_list("classes", CLASSES_WANTED)
        self._check_list("class_times", "a time in ms for each class", least=-np.inf)
        self._check_list("class_shapes", "four numbers for each class", least=-np.inf)
        count = len(self.classes or ())
        for key, shape in (("class_times", (count,)), ("class_shapes", (count, 4))):
            if getattr(self, key) is not None and np.shape(getattr(self, key)) != shape:
                raise InputError(f"solver.{key} needs one entry for each of solver.classes.")
        if self.window is not None and self.window % 2 == 0:
            raise InputError(f"solver.window={self.window}: give an odd number of traces.")
