"""Reading, at any trace, the fields that a model stores on the nodes of its training survey."""

import numpy as np

from seisnet.core import Array, TimeAxis
from seisnet.core.time_axis import interpolate
from seisnet.kernels.layer_interpolation import along_layers
from seisnet.training.inference.survey_match import Location


class NodeField:
    """A (nodes, series, samples) field on the seismic `axis` of training.

    Args:
        lags: (nodes, samples) geological time less two-way time, in samples, so that the field is
            interpolated along the layers. With None it is interpolated at constant time.
    """

    def __init__(self, field: Array, lags: Array | None, axis: TimeAxis) -> None:
        self.field, self.axis = field.astype(np.float32), axis
        self.lags = None if lags is None else lags.astype(np.float32)

    def at(self, location: Location, axis: TimeAxis) -> Array:
        """(traces, series, axis.count), fading to zero away from the training survey."""
        nodes = location.nodes
        weights = (location.weights * location.inside[:, None]).astype(np.float32)
        if self.lags is None:
            values = np.einsum("nk,nkct->nct", weights, self.field[nodes])
        else:
            values = along_layers(self.field, self.lags, np.ascontiguousarray(nodes), weights)
        return interpolate(values, self.axis, axis)
