"""`seisnet invert`."""

from seisnet.api.further_volumes import checked_names
from seisnet.api.methods import SolverMethod
from seisnet.api.runs import run_inversion
from seisnet.core import InputError
from seisnet.interpretation import HorizonSettings
from seisnet.solvers import SOLVERS, Solver
from seisnet.workflows.config import Config, settings
from seisnet.workflows.inputs import is_validated, preparation, read_case
from seisnet.workflows.session import begin, session


def run(config: Config) -> None:
    solver = _solver(config)
    extraction = settings(HorizonSettings, config["extraction"], "extraction")
    validated = is_validated(config)
    write = checked_names(config["write"])
    with session("invert", config) as run:
        case = read_case(config)
        if begin(run, config, case):
            method = SolverMethod(solver, run.team.device, extraction, preparation(config, case))
            run_inversion(run, case, method, validated, write)


def _solver(config: Config) -> Solver:
    """`seed=` and `realisations=` go to a solver that has settings of those names."""
    keys, chosen = dict(config["solver"]), config.chosen_in("solver")
    kind = SOLVERS.find(keys["name"])
    if config["realisations"] and not hasattr(kind, "realisations"):
        raise InputError(
            f"realisations={config['realisations']} cannot be given: solver={keys['name']} draws "
            "none. Use solver=bayesian."
        )
    for key in ("realisations", "seed"):
        if config[key] and hasattr(kind, key) and key not in chosen:
            keys[key] = config[key]
    return settings(kind, keys, "solver")
