"""What keeps a run within `memory=`. The sizes themselves are measured by `suite=speed`."""

import gc
import weakref
from dataclasses import dataclass

import pytest

import seisnet
from seisnet.solvers import LeastSquares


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
