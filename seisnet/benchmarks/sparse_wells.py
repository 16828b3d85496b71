"""The rough case with fewer of its wells, as most prospects have."""

from dataclasses import replace

import numpy as np

from seisnet.api.in_memory import invert, predict, train
from seisnet.benchmarks.summary import Row
from seisnet.core import Case
from seisnet.datasets import load_case
from seisnet.evaluation import score
from seisnet.wells import prepare

_FIRST_SEED = 10  # past those of the suites
_COUNTS, _TURNS = (1, 2, 3), 5


def rough_with_fewer_wells() -> list[Row]:
    """Medians over five choices of the wells, each with its own seed, and the intervals' range."""
    rows: list[Row] = []
    for count in _COUNTS:
        turns = [_scores(_with_wells(turn, count)) for turn in range(_TURNS)]
        for method in turns[0]:
            errors = [turn[method]["rmse"] for turn in turns]
            row: Row = {"wells": count, "method": method, "rmse": float(np.median(errors))}
            if "coverage" in turns[0][method]:
                held = np.quantile([turn[method]["coverage"] for turn in turns], (0.5, 0, 1))
                row |= zip(("coverage", "least", "most"), held.tolist(), strict=True)
            rows.append(row)
    return rows


def _with_wells(turn: int, count: int) -> Case:
    """Every second well from number `turn` on, going round, so that each is used as often."""
    case = load_case("marmousi2_rough", seed=_FIRST_SEED + turn)
    wells = case.survey.wells
    kept = tuple(wells[k] for k in sorted((turn + 2 * k) % len(wells) for k in range(count)))
    return replace(case, survey=prepare(replace(case.survey, wells=kept)))


def _scores(case: Case) -> dict[str, Row]:
    results = {"default": predict(train(case), case)}
    results |= {name: invert(case, name) for name in ("tv", "bayesian")}
    return {name: score(result, case)["scores"]["impedance"] for name, result in results.items()}
