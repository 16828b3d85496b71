"""`validate=leave_one_out` for any command that has a method."""

import json
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from seisnet.core import Array, Case, InputError, Survey
from seisnet.core.job import Job
from seisnet.evaluation.scoring import with_means
from seisnet.evaluation.validation import leave_out
from seisnet.workflows.inputs import tie_settings
from seisnet.workflows.runtime.run_folder import write_json
from seisnet.workflows.session import Session

BlindLogs = dict[str, dict[str, Array]]


def validate(
    session: Session, case: Case, method: Callable[[Survey, str], Job]
) -> tuple[dict[str, Any], BlindLogs]:
    """The metrics, and each well's estimate without it; both empty unless they were asked for.

    `method` takes a survey to prepare, and a name for the turn. A finished turn is kept for resume.
    """
    kind = session.config["validate"]
    if kind in (None, "none", False):
        return {}, {}
    if kind != "leave_one_out":
        raise InputError(f"validate={kind} is unknown. Choose leave_one_out or none.")
    turns, memory = [], session.working_memory(case.survey)
    for index in range(max(len(case.survey.wells), 1)):
        name = f"without_well_{index + 1}"
        record = session.folder.saved / f"{name}.json"
        if not session.team.from_leader(record.exists):
            job = partial(_named, method, name)
            turn = leave_out(case, index, job, tie_settings(session.config), memory)
            session.team.from_leader(partial(write_json, record, asdict(turn)))
        turns.append(json.loads(record.read_text("utf-8")))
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


def _named(method: Callable[[Survey, str], Job], name: str, survey: Survey) -> Job:
    return method(survey, name)
