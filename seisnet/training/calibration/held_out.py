"""A network's estimate on nodes and along wells, with or without some of the wells."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from seisnet.core import Array, Survey
from seisnet.core.survey import along_path
from seisnet.core.time_axis import average_onto, interpolate
from seisnet.nets import Network
from seisnet.training.calibration.low_frequencies import KNOT_PERIODS, level
from seisnet.training.carried_logs import CarriedLogs
from seisnet.training.inference.network_pass import (
    Estimate,
    remove_stripes,
    run_network,
    stripe_terms,
)
from seisnet.training.inference.survey_match import Nodes
from seisnet.training.setup import Setup
from seisnet.training.well_sites import places

NO_WELLS = np.array([], int)


@dataclass(frozen=True, eq=False)
class Trial:
    """A `network` that was trained without the `held` wells of `setup`, and is run without them."""

    setup: Setup
    network: Network
    held: Array

    @property
    def kept(self) -> Array:
        return np.setdiff1d(np.arange(len(self.setup.survey.wells)), self.held)

    @property
    def carried(self) -> CarriedLogs:
        return self.setup.carried(self.held)

    def at(self, traces: Array) -> Estimate:
        setup = self.setup
        carried = self.carried if setup.settings.background_input else None
        return run_network(self.network, setup.scaling, setup.survey, traces, None, carried)

    def at_wells(self) -> tuple[Array, Array]:
        """The estimate and its expected error along every well, (wells, curves, output samples)."""
        survey, pairs = self.setup.survey, []
        for well in survey.wells:
            traces, path = np.unique(well.traces_on(survey.output_axis), return_inverse=True)
            estimate = self.at(traces)
            spread = 0 * estimate.values if estimate.spread is None else estimate.spread
            pairs.append([along_path(field, path) for field in (estimate.values, spread)])
        values, spreads = np.array(pairs).swapaxes(0, 1)
        return values, spreads

    def on_nodes(self, nodes: Nodes, low_frequency: float = 0.0) -> Array:
        """(nodes, curves, samples) on the seismic axis, without stripes below `low_frequency`."""
        survey, parts = self.setup.survey, []
        for traces in np.array_split(nodes.traces, 1 + len(nodes.traces) // 512):
            values = self.at(traces).values
            parts.append(average_onto(values, survey.output_axis, survey.axis).astype(np.float32))
        values = np.concatenate(parts)
        if low_frequency and nodes.stride == 1:
            terms = stripe_terms(low_frequency, survey.axis)
            values = remove_stripes(values, np.ones(len(values), bool), nodes.geometry, terms)
        return values

    def correction(
        self, values: Array, nodes: Nodes, fitted: Array, reach: float, finer: int = 1
    ) -> Array:
        """What levels `values` on `nodes` over `reach` traces, given the estimate at every well."""
        if reach == 0:
            return np.zeros_like(values)
        setup, survey, kept = self.setup, self.setup.survey, self.kept
        logs = np.where(setup.wells.known, setup.scaling.logs(survey, survey.output_axis), np.nan)
        misfits = average_onto((logs - fitted)[kept], survey.output_axis, survey.axis)
        periods = survey.axis.count * survey.axis.interval * setup.frequency
        knots = int(finer * periods / KNOT_PERIODS) + 2
        paths = _paths(survey, nodes)[kept]
        pairs = zip(values.swapaxes(0, 1), misfits.swapaxes(0, 1), strict=True)
        lost, span = self.carried.lost[nodes.traces], reach / nodes.stride
        return np.stack([level(v, nodes.grid, lost, paths, m, span, knots) for v, m in pairs], 1)

    def along_wells(self, field: Array, nodes: Nodes) -> Array:
        """A (nodes, curves, samples) `field` as (wells, curves, output samples)."""
        survey = self.setup.survey
        logs = [along_path(field, path) for path in _paths(survey, nodes)]
        return interpolate(np.array(logs), survey.axis, survey.output_axis)


def _paths(survey: Survey, nodes: Nodes) -> Array:
    """(wells, samples) the node nearest to each well at each time."""
    paths = np.array([well.traces_on(survey.axis) for well in survey.wells])
    traces, which = np.unique(paths, return_inverse=True)
    nearest = cdist(places(survey, traces), places(survey, nodes.traces)).argmin(axis=1)
    return np.asarray(nearest[which].reshape(paths.shape))
