"""The rough case with fewer of its wells, or shorter logs, as most prospects have."""

from dataclasses import replace

import numpy as np

from seisnet.api.in_memory import invert, predict, train
from seisnet.benchmarks.summary import Row
from seisnet.core import Case, Well
from seisnet.datasets import load_case
from seisnet.evaluation import score
from seisnet.wells import prepare

_FIRST_SEED = 10  # past those of the suites
_LAYOUTS = ((1, "whole"), (2, "whole"), (3, "whole"), (3, "short"))  # wells, and their logs
_TURNS = 5
_SHORT, _FIRST_TOP, _TOP_STEP = 0.4, 1.1, 0.15  # seconds


def rough_with_fewer_wells() -> list[Row]:
    """Medians over five choices of the wells, each with its own seed, and the intervals' range."""
    rows: list[Row] = []
    for count, logs in _LAYOUTS:
        turns = [scores_by_method(_with_wells(turn, count, logs)) for turn in range(_TURNS)]
        for method in turns[0]:
            errors = [turn[method]["rmse"] for turn in turns]
            row: Row = {"wells": count, "logs": logs, "method": method}
            row["rmse"] = float(np.median(errors))
            if "coverage" in turns[0][method]:
                held = np.quantile([turn[method]["coverage"] for turn in turns], (0.5, 0, 1))
                row |= zip(("coverage", "least", "most"), held.tolist(), strict=True)
            rows.append(row)
    return rows


def _with_wells(turn: int, count: int, logs: str) -> Case:
    """Every second well from number `turn` on, going round, so that each is used as often."""
    case = load_case("marmousi2_rough", seed=_FIRST_SEED + turn)
    wells = case.survey.wells
    kept = tuple(wells[k] for k in sorted((turn + 2 * k) % len(wells) for k in range(count)))
    if logs == "short":
        kept = tuple(_cut(well, _FIRST_TOP + _TOP_STEP * turn) for well in kept)
    return replace(case, survey=prepare(replace(case.survey, wells=kept)))


def _cut(well: Well, top: float) -> Well:
    inside = (well.axis.times >= top) & (well.axis.times <= top + _SHORT)
    curves = {name: np.where(inside, log, np.nan) for name, log in well.curves.items()}
    return replace(well, curves=curves)


def scores_by_method(case: Case) -> dict[str, Row]:
    results = {"default": predict(train(case), case)}
    results |= {name: invert(case, name) for name in ("tv", "bayesian")}
    return {name: score(result, case)["scores"]["impedance"] for name, result in results.items()}
