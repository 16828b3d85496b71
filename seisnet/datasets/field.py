"""Field surveys with real wells. Their credits and terms are in data/README.md."""

from collections.abc import Sequence
from dataclasses import replace

from seisnet.core import Case, InputError, Survey, Truth
from seisnet.datasets.common import data_file
from seisnet.io import read_horizons, read_seismic
from seisnet.wells import LogSettings, read_wells


def f3() -> Case:
    """A line through four wells.

    A left-out well is scored from 600 to 1200 ms, put into time by its checkshot alone. The
    seismic match is taken below 400 ms.
    """
    survey = _read(["f3/arbitrary_line.sgy"], "f3/wells.csv")
    untouched = LogSettings(drift=False, condition=False)
    plain, _ = read_wells(data_file("f3/wells.csv"), survey, untouched)
    references = {well.name: well for well in plain}
    below = (0.4, survey.axis.end)
    return Case(survey, Truth(references=references, window=(0.6, 1.2), match_window=below))


def volve(top_hugin: bool = False) -> Case:
    """A cube from 2200 to 2900 ms with four deviated wells, and if asked the Top Hugin horizon."""
    if not isinstance(top_hugin, bool):
        raise InputError(f"data.top_hugin={top_hugin}: give true or false.")
    survey = _read(["volve/seismic.sgy"], "volve/wells.csv", (2.2, 2.9))
    if top_hugin:
        horizons = read_horizons(data_file("volve/top_hugin.dat"), survey.geometry)
        survey = replace(survey, horizons=tuple(horizons))
    return Case(survey)


def poseidon() -> Case:
    """Three stacks around one well, from 2400 to 3500 ms. Their files do not state the angles."""
    stacks = [f"poseidon/angle_stacks/{name}.sgy" for name in ("near", "mid", "far")]
    return Case(_read(stacks, "poseidon/angle_stacks/wells.csv", (2.4, 3.5), (12, 24, 36)))


def _read(
    seismic: Sequence[str],
    wells: str,
    window: tuple[float, float] | None = None,
    angles: Sequence[float] = (),
) -> Survey:
    survey = read_seismic([data_file(name) for name in seismic], window=window, angles=angles)
    survey = replace(survey, target_name="elastic" if angles else "impedance")
    return replace(survey, wells=read_wells(data_file(wells), survey)[0])
