"""`seisnet tie`."""

from seisnet.api.runs import run_ties
from seisnet.core import InputError
from seisnet.workflows.config import Config
from seisnet.workflows.inputs import preparation, read_case
from seisnet.workflows.session import begin, session


def run(config: Config) -> None:
    with session("tie", config) as run:
        case = read_case(config)
        if not case.survey.wells:
            raise InputError("There is no training well to tie. Give wells=.")
        if begin(run, config, case):
            run_ties(run, case, preparation(config, case))
