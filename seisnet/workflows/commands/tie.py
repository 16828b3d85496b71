"""`seisnet tie`."""

from dataclasses import replace

from seisnet.core import InputError
from seisnet.workflows.config import Config
from seisnet.workflows.inputs import prepared, read_case
from seisnet.workflows.session import session, show_tables


def run(config: Config) -> None:
    with session("tie", config) as run:
        case = read_case(config)
        if not case.survey.wells:
            raise InputError("There is no training well to tie. Give wells=.")
        if not run.begin(case):
            return
        survey = prepared(case.survey, config, build_background=False)
        if not survey.ties:
            raise InputError(" ".join(note for note in survey.notes if "not tied" in note))
        rows = [
            {
                "well": tie.well,
                "correlation before": tie.correlation_before,
                "after": tie.correlation,
                "shift (ms)": 1e3 * tie.shift,
                "largest stretch (%)": 100 * tie.max_stretch,
            }
            for tie in survey.ties
        ]
        show_tables([("Ties", rows)])
        run.finish(replace(case, survey=survey), None)
