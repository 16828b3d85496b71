"""Labels for unlabelled traces: the network's own answer, mended by what it cannot see.

A network reads a few traces at a time. Its teacher also knows that rock is continuous along the
layers all the way to the wells, and that the answer must fit the seismic.
"""

import numpy as np

from seisnet.core import Array
from seisnet.core.time_axis import average_onto, interpolate
from seisnet.training.calibration.held_out import Trial
from seisnet.training.calibration.low_frequencies import REACH
from seisnet.training.calibration.seismic_fit import design_data_fit
from seisnet.training.inference.data_fit import DataFitter

LESSONS = (0.45, 0.75)  # the shares of a fit at which the labels are made anew
_PASSES = ((REACH, 1), (0.06, 4))  # reach in well spacings, and how much finer in time


def labels_from(trial: Trial) -> Array:
    """(nodes, curves, output samples) at the setup's `taught_nodes`."""
    setup, survey, nodes = trial.setup, trial.setup.survey, trial.setup.taught_nodes
    labels, (fitted, _) = trial.at(nodes.traces).values, trial.at_wells()
    for reach, finer in _PASSES:
        coarse = average_onto(labels, survey.output_axis, survey.axis).astype(np.float32)
        correction = trial.correction(coarse, nodes, fitted, reach * setup.sites.spacing, finer)
        labels += interpolate(correction, survey.axis, survey.output_axis)
        fitted += trial.along_wells(correction, nodes)
    if fit := design_data_fit(setup):
        fitter = DataFitter(fit, setup.scaling, setup.forward, survey.angles, survey.axis)
        labels += fitter.step(labels, survey.seismic[nodes.traces] / setup.scaling.rms[:, None])
    return labels
