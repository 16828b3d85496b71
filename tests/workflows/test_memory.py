"""What keeps a run within `memory=`. The sizes themselves are measured by `suite=scale`."""

import gc
import weakref
from dataclasses import dataclass, replace

import pytest

import seisnet
from seisnet.cli import main
from seisnet.solvers import LeastSquares
from seisnet.solvers.memory import MatrixSizes


@pytest.fixture(scope="module")
def survey(small_case):
    return seisnet.prepare(small_case(traces=200).survey)


def test_a_solvers_cycles_are_freed_before_the_next_tile(survey, tmp_path):
    alive, counts = weakref.WeakSet(), []

    class Scratch:
        pass

    @dataclass(frozen=True, kw_only=True)
    class Careless(LeastSquares):
        def run(self, survey, device, progress):
            counts.append(len(alive))
            alive.add(scratch := Scratch())
            scratch.itself = scratch
            return super().run(survey, device, progress)

    gc.disable()  # as in a long solve, which makes too few objects to prompt a collection
    try:
        seisnet.invert_to_files(survey, Careless(), tmp_path, memory="1MB", report=False)
    finally:
        gc.enable()
    assert len(counts) > 2 and not any(counts)


@pytest.mark.parametrize(("memory", "told"), [("2GB", True), ("8GB", False)])
def test_matrices_that_pass_the_memory_are_told_of_before_the_work(
    line, tmp_path, capsys, monkeypatch, memory, told
):
    def killed(solver, survey):
        raise KeyboardInterrupt

    monkeypatch.setattr(LeastSquares, "fixed_bytes", lambda solver, survey: 3 * 2**30)
    monkeypatch.setattr(LeastSquares, "calibrated", killed)
    assert main(["invert", "solver=least_squares", *line, f"memory={memory}", f"out={tmp_path}"])
    assert ("need up to 3.0 GB" in " ".join("".join(capsys.readouterr()).split())) == told


@pytest.mark.parametrize("target", ["impedance", "elastic", "elastic_impedance"])
def test_the_matrices_counted_are_those_that_a_solver_builds(small_case, target):
    stacks = small_case(traces=12, angles=(5, 15, 25, 32), upsample=2, wavelet_given=True).survey
    stacks = replace(stacks, target_name=target)
    data, unknowns, matrices = MatrixSizes.of(stacks)
    stacks = seisnet.prepare(stacks)
    blocks = LeastSquares().calibrated(stacks).problem(stacks, "cpu").blocks
    assert [block.operator.matrix.shape for block in blocks] == [(data, unknowns)] * matrices
