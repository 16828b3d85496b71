"""Leaving each well out in turn, for any method."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from seisnet.api.methods import NetworkMethod, SolverMethod
from seisnet.core import Case, Progress
from seisnet.evaluation.scoring import Row, with_means
from seisnet.evaluation.validation import leave_out
from seisnet.runtime.outputs import BlindLogs
from seisnet.runtime.run_folder import read_json, write_json
from seisnet.runtime.session import Session
from seisnet.wells import TieSettings

Method = NetworkMethod | SolverMethod


def leave_each_out(case: Case, method: Method, progress: Progress | None = None) -> list[Row]:
    """Each well's scores, then their means."""
    trial, tie = partial(method.trial, progress=progress), _tie_settings(case, method)
    turns = [leave_out(case, index, trial, tie) for index in _turns(case)]
    return with_means([row for turn in turns for row in turn.rows])


def validate(session: Session, case: Case, method: Method) -> tuple[dict[str, Any], BlindLogs]:
    """The same as metrics, and each well's estimate without it. A finished turn is kept."""
    if isinstance(method, NetworkMethod):
        method = replace(method, logger=None)  # the curves are those of the final training
    turns = []
    for index in _turns(case):
        name = f"without_well_{index + 1}"
        record = session.folder.saved / f"{name}.json"
        if not session.team.from_leader(record.exists):
            with session.progress(f"Without well {index + 1}", "steps") as progress:
                trial = partial(
                    method.trial, progress=progress, snapshot_folder=session.folder.saved / name
                )
                turn = leave_out(case, index, trial, _tie_settings(case, method))
            session.team.from_leader(partial(write_json, record, asdict(turn)))
        turns.append(read_json(record))
    rows = [
        {key: np.nan if value is None else value for key, value in row.items()}
        for turn in turns
        for row in turn["rows"]
    ]
    logs = {
        turn["well"]: {curve: np.array(log, float) for curve, log in turn["logs"].items()}
        for turn in turns
    }
    return {"leave_one_out": with_means(rows)}, logs


def _turns(case: Case) -> range:
    return range(max(len(case.survey.wells), 1))  # without wells, the first turn explains


def _tie_settings(case: Case, method: Method) -> TieSettings:
    before = case.survey.preparation
    return method.preparation.get("tie") or (before and before.tie) or TieSettings()
