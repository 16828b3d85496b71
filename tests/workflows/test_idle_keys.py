from dataclasses import replace

import pytest

from seisnet.workflows.idle_keys import _why_no_velocity


@pytest.mark.parametrize(
    ("command", "background", "folds", "wells", "idle"),
    [
        ("invert", "auto", 0, False, False),  # without wells, the velocities are the background
        ("invert", None, 0, True, False),
        ("invert", 5000, 0, True, True),
        ("train", 5000, 3, True, False),  # they still guide the carried logs
        ("train", "auto", 0, True, True),
    ],
)
def test_velocities_are_idle_only_if_nothing_reads_them(
    small_case, command, background, folds, wells, idle
):
    case = small_case()
    case = case if wells else replace(case, survey=replace(case.survey, wells=()))
    trainer = {"holdout_folds": folds, "background_input": False}
    config = {"background": background, "trainer": trainer}
    assert bool(_why_no_velocity(command, config, case)) == idle
