"""The rough case with one well gone wrong, which the tie sets aside or is made to keep."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from seisnet.benchmarks.sparse_wells import scores_by_method
from seisnet.benchmarks.summary import Row
from seisnet.core import Case, Well
from seisnet.datasets import load_case
from seisnet.wells import TieSettings, prepare

_FIRST_SEED = 1000  # past those that chose the rule
_TURNS = 5  # one for each well
_DELAY = 0.08  # s
_DISTANCE, _MIDDLE = 75, 340  # traces: halfway to the next well, and the line's centre
_WASHOUT, _CAVE = 0.3, 0.005  # the loss of impedance, and the σ in seconds of the caves' length


def rough_with_a_bad_well() -> list[Row]:
    """Means over five turns, in each of which another well has the flaw, with its own seed."""
    flaws = {"mistimed": _mistimed, "misplaced": _misplaced, "washed out": _washed_out}
    trials: list[tuple[str, Callable[[Well], Well], bool]] = [("none", replace, True)]
    trials += [(name, flaw, aside) for name, flaw in flaws.items() for aside in (False, True)]
    rows: list[Row] = []
    for name, flaw, aside in trials:
        cases = [_flawed(turn, flaw, aside) for turn in range(_TURNS)]
        turns = [scores_by_method(case) for case in cases]
        found = sum(tie.set_aside for case in cases for tie in case.survey.ties)
        for method, first in turns[0].items():
            row: Row = {"flaw": name, "tie.set_aside": aside, "set aside": found, "method": method}
            for key in filter(first.__contains__, ("rmse", "coverage")):
                row[key] = float(np.mean([turn[method][key] for turn in turns]))
            rows.append(row)
    return rows


def _flawed(turn: int, flaw: Callable[[Well], Well], aside: bool) -> Case:
    case = load_case("marmousi2_rough", seed=_FIRST_SEED + turn)
    wells = tuple(flaw(well) if k == turn else well for k, well in enumerate(case.survey.wells))
    survey = prepare(replace(case.survey, wells=wells), tie=TieSettings(set_aside=aside))
    return replace(case, survey=survey)


def _mistimed(well: Well) -> Well:
    return replace(well, axis=replace(well.axis, start=well.axis.start + _DELAY))


def _misplaced(well: Well) -> Well:
    return replace(well, trace=well.trace + (_DISTANCE if well.trace < _MIDDLE else -_DISTANCE))


def _washed_out(well: Well) -> Well:
    """Caves along half of the hole's middle third."""
    count = well.axis.count
    noise = np.random.default_rng(well.trace).standard_normal(count)
    caved = gaussian_filter1d(noise, _CAVE / well.axis.interval) > 0
    caved &= np.abs(np.linspace(-3, 3, count)) < 1
    read = {name: well.curves[name] * (1 - _WASHOUT * caved) for name in ("impedance", "density")}
    return replace(well, curves={**well.curves, **read})
