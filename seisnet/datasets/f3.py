"""The F3 line with its four wells (dGB Earth Sciences and TNO; CC BY-SA)."""

from dataclasses import replace

from seisnet.core import Case, Truth
from seisnet.datasets.common import data_file
from seisnet.io import read_seismic
from seisnet.wells import LogSettings, read_wells


def f3() -> Case:
    """A left-out well is scored from 600 to 1200 ms, put into time by its checkshot alone."""
    survey, table = read_seismic(data_file("f3/arbitrary_line.sgy")), data_file("f3/wells.csv")
    wells, _ = read_wells(table, survey)
    plain, _ = read_wells(table, survey, LogSettings(drift=False, condition=False))
    truth = Truth(references={well.name: well for well in plain}, window=(0.6, 1.2))
    return Case(replace(survey, wells=tuple(wells)), truth)
