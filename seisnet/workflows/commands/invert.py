"""`seisnet invert`."""

from seisnet.api.further_volumes import checked_names
from seisnet.api.methods import SolverMethod
from seisnet.api.runs import run_inversion
from seisnet.interpretation import HorizonSettings
from seisnet.solvers import SOLVERS
from seisnet.workflows.config import Config, settings
from seisnet.workflows.inputs import is_validated, preparation, read_case
from seisnet.workflows.session import begin, session


def run(config: Config) -> None:
    solver = settings(SOLVERS.find(config["solver"]["name"]), config["solver"], "solver")
    extraction = settings(HorizonSettings, config["extraction"], "extraction")
    validated = is_validated(config)
    write = checked_names(config["write"])
    with session("invert", config) as run:
        case = read_case(config)
        if begin(run, config, case):
            method = SolverMethod(solver, run.team.device, extraction, preparation(config, case))
            run_inversion(run, case, method, validated, write)
