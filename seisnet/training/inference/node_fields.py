"""Reading, at any trace, the fields that a model stores on the nodes of its training survey."""

import numpy as np

from seisnet.core import Array, Survey, TimeAxis
from seisnet.core.time_axis import interpolate
from seisnet.kernels.layer_interpolation import along_layers
from seisnet.training.inference.survey_match import Match


class NodeField:
    """A (nodes, series, samples) field on the seismic `axis` of training.

    Args:
        lags: (nodes, samples) geological time less two-way time, in samples, so that the field is
            interpolated along the layers. With None it is interpolated at constant time.
        match: where a survey lies on the nodes; with None the field is zero everywhere.
    """

    def __init__(
        self, field: Array, lags: Array | None, axis: TimeAxis, match: Match | None
    ) -> None:
        self.field, self.axis, self.match = field.astype(np.float32), axis, match
        self.lags = None if lags is None else lags.astype(np.float32)

    def at(self, survey: Survey, traces: Array, axis: TimeAxis) -> Array:
        """(traces, series, axis.count), fading to zero away from the training survey."""
        if self.match is None:
            return np.zeros((len(traces), self.field.shape[1], axis.count), np.float32)
        nodes, weights, inside = self.match.weights(survey, traces)
        weights = (weights * inside[:, None]).astype(np.float32)
        if self.lags is None:
            values = np.einsum("nk,nkct->nct", weights, self.field[nodes])
        else:
            values = along_layers(self.field, self.lags, np.ascontiguousarray(nodes), weights)
        return interpolate(values, self.axis, axis)
