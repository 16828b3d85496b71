"""Which times belong to the same layer, in pairs of traces near and far apart.

Neighbours are matched by dynamic warping, which gives the dips. Two links in a row then predict
one of twice the length, and that is matched in its turn. Where the short links were sure, the long
one only corrects their drift. Where they crossed a fault or a hole, it is free to find the layers
again on the far side.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from seisnet.core import Array
from seisnet.kernels.layer_matching import match_layers
from seisnet.wells.lazy_volume import rising, sample_rows
from seisnet.wells.structure.nodes import FINE, KNOT_STEP

# Lengths in time are in dominant periods, and costs in units of a trace's mean square.
_DIP_LAG = 2.0  # the most from one node to the next
_FAR_LAG = 4.0  # the most by which a long link departs from its prediction
_DIP_COSTS = (
    0.05,
    0.6,
)  # for each sample and period of lag: from level, then from the regional dip
_REGION = (6.0, 2.0)  # nodes and periods over which the regional dip is averaged
_FAR_COST = 0.5  # the same, where the prediction is sure
_DIP_BEND = 1.5  # for each sample by which the lag changes
_FAR_BEND = 3.0
_RELAX = 0.3  # over which whole lags are smoothed
_WINDOW = 0.7  # over which the fraction of a sample is fitted
_JUDGED = 1.5  # over which a match is judged
_CHANCE = 0.4  # the correlation that warping finds in unrelated traces
_LOOSE = 5.0  # the doubt at which a prediction holds half as firmly
_HELPERS = {0: 2.0, -1: 1.5, 1: 1.5, -2: 1.0, 2: 1.0}  # the share of the pairs beside, in a dip
MOST_DOUBT = 300.0  # that of a link with nothing to go by
_LEAST_SURE = 0.2  # the doubt of a link that stands even against a horizon's word
_CHUNK = 2**17


@dataclass(frozen=True, eq=False)
class Links:
    """Pairs of nodes, each with the same layers found in both.

    Attributes:
        start, end: (...,) flat indices of the nodes.
        reached: (..., samples) fractional sample at `end` of the layer at each sample of `start`.
        doubt: (..., samples) variance of that, relative to one at a correlation of 0.7.
    """

    start: Array
    end: Array
    reached: Array
    doubt: Array

    def __getitem__(self, index: object) -> "Links":
        return Links(*(part[index] for part in vars(self).values()))

    @classmethod
    def joined(cls, parts: list["Links"], axis: int = 0) -> "Links":
        """`parts` one after another along `axis`."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(np.concatenate(column, axis) for column in columns))


def link_nodes(seismic: Array, period: float) -> Links:
    """All links of (rows, columns, samples x FINE) `seismic`, at every `KNOT_STEP`-th sample."""
    nodes = np.arange(seismic.shape[0] * seismic.shape[1]).reshape(seismic.shape[:2])
    traces = seismic.reshape(nodes.size, -1)
    found: list[Links] = []
    dips = [_dips(traces, lines, period) for lines in (nodes, nodes.T)]
    traces = _stacked(traces, dips)
    for steps in dips:
        found.append(_thinned(steps))
        while steps.start.shape[1] > 1:
            leaps = _leaps(traces, steps, period)
            found.append(_thinned(leaps))
            odd = steps.start.shape[1] % 2
            steps = Links.joined([leaps[:, ::2], steps[:, steps.start.shape[1] - odd :]], axis=1)
            steps = steps[np.unique([*range(0, len(steps.start), 2), len(steps.start) - 1])]
    return Links.joined(found)


def guided(links: Links, seismic: Array, period: float, surfaces: Array) -> Links:
    """`links`, with those that miss a horizon matched again from where it says the layers are.

    The better of the two matches is kept at each sample. So a horizon takes the layers around it
    over a fault, as far up and down as the reflections agree.

    Args:
        links: from `link_nodes`.
        seismic: as given to `link_nodes`.
        period: in samples.
        surfaces: (horizons, nodes) in knots, NaN where a node has no pick.
    """
    traces = seismic.reshape(surfaces.shape[1], -1)
    reached, doubt = links.reached.copy(), links.doubt.copy()
    samples = np.arange(traces.shape[1] // FINE, dtype=np.float32)
    for surface in surfaces:
        here, there = surface[links.start], surface[links.end]
        missed = sample_rows(reached, np.nan_to_num(here)[:, None])[:, 0] - there
        wrong = np.flatnonzero((np.abs(missed) * KNOT_STEP > period) & np.isfinite(here))
        guesses = samples + KNOT_STEP * (there - here)[wrong, None].astype(np.float32)
        firmness = np.broadcast_to(np.float32(_DIP_COSTS[0]), guesses.shape)
        pair = links.start[wrong, None], links.end[wrong, None]
        found = _matched(traces, *pair, guesses, firmness, period, _DIP_LAG, _FAR_BEND)
        again = _thinned(Links(*pair, *found))
        apart = np.abs(samples[::KNOT_STEP] - KNOT_STEP * here[wrong, None])
        leaves = (again.reached < 0) | (again.reached > reached.shape[1] - 1)
        unsure = leaves & (doubt[wrong] > _LEAST_SURE)
        better = (again.doubt < doubt[wrong]) | (apart < period) | unsure
        reached[wrong] = np.where(better, again.reached, reached[wrong])
        doubt[wrong] = np.where(better, again.doubt, doubt[wrong])
    return Links(links.start, links.end, reached, doubt)


def _stacked(traces: Array, dips: list[Links]) -> Array:
    """Each trace averaged with its neighbours along the dips, which takes out much of the noise."""
    total, count = traces.copy(), np.ones(traces.shape, np.float32)
    fine = np.arange(traces.shape[1], dtype=np.float32)
    for steps in dips:
        for line in (steps[k] for k in range(len(steps.start)) if steps.start.size):
            where = np.broadcast_to(fine / FINE, (len(line.start), len(fine)))
            lags = FINE * sample_rows(line.reached - fine[: line.reached.shape[1]], where)
            shares = 1 / (1 + sample_rows(line.doubt, where) / _LOOSE)
            for here, there, sign in ((line.start, line.end, 1), (line.end, line.start, -1)):
                total[here] += shares * sample_rows(traces[there], fine + sign * lags)
                count[here] += shares
    return total / count


def _thinned(links: Links) -> Links:
    shape = links.start.size, links.reached.shape[-1]
    reached, doubt = (part.reshape(shape)[:, ::KNOT_STEP] for part in (links.reached, links.doubt))
    return Links(links.start.ravel(), links.end.ravel(), reached / KNOT_STEP, doubt.copy())


def _dips(traces: Array, lines: Array, period: float) -> Links:
    """Links between neighbours along each of (lines, nodes); the pairs beside each help it."""
    start, end = lines[:, :-1], lines[:, 1:]
    samples = np.arange(traces.shape[1] // FINE, dtype=np.float32)
    guesses = np.broadcast_to(samples, (start.size, len(samples)))
    around = [np.clip(np.arange(start.shape[1]) + k, 0, start.shape[1] - 1) for k in _HELPERS]
    here, there = (np.stack([side[:, k].ravel() for k in around], 1) for side in (start, end))
    shape = (*start.shape, len(samples))
    for cost in _DIP_COSTS:
        firmness = np.broadcast_to(np.float32(cost), guesses.shape)
        found = _matched(traces, here, there, guesses, firmness, period, _DIP_LAG, _DIP_BEND)
        dips = Links(start, end, *(part.reshape(shape) for part in found))
        guesses = samples + _regional(dips, period).reshape(guesses.shape)
    return dips


def _regional(dips: Links, period: float) -> Array:
    """The lags that the sure links nearby suggest. They carry a dip on where reflections fade."""
    sure = 1 / (dips.doubt + 1) ** 2 - 1 / (MOST_DOUBT + 1) ** 2
    sums = np.stack([sure * (dips.reached - np.arange(sure.shape[-1], dtype=np.float32)), sure])
    if sums.size:
        sums = _smoothed(_smoothed(sums, _REGION[1] * period), _REGION[0], axis=-2)
    return sums[0] / (np.maximum(sums[1], 0) + 1e-4)


def _leaps(traces: Array, steps: Links, period: float) -> Links:
    """Links that span each two `steps` in a row."""
    first, second = steps[:, :-1], steps[:, 1:]
    shape = first.reached.shape
    middle = first.reached.reshape(-1, shape[-1])
    onward = (second.reached - np.arange(shape[-1], dtype=np.float32)).reshape(middle.shape)
    guesses = middle + sample_rows(onward, middle)
    chained = first.doubt.reshape(middle.shape) + sample_rows(
        second.doubt.reshape(middle.shape), middle
    )
    firmness = _FAR_COST / (1 + chained / _LOOSE)
    start, end = first.start.reshape(-1, 1), second.end.reshape(-1, 1)
    reached, doubt = _matched(traces, start, end, guesses, firmness, period, _FAR_LAG, _FAR_BEND)
    # A poor match must not spoil a good prediction; but a lag of half a cycle is another layer.
    share = np.where(np.abs(reached - guesses) < period / 2, chained / (chained + doubt), 1)
    share = np.where(doubt > 10 * chained, chained / (chained + doubt), share)
    reached = guesses + _smoothed(share * (reached - guesses), _RELAX * period)
    doubt = np.where(share < 1, share * doubt, doubt)
    doubt = np.where(doubt > MOST_DOUBT / 3, MOST_DOUBT, doubt)  # two guesses make no evidence
    return Links(first.start, second.end, rising(reached).reshape(shape), doubt.reshape(shape))


def _matched(
    traces: Array,
    start: Array,
    end: Array,
    guesses: Array,
    firmness: Array,
    period: float,
    most: float,
    bend: float,
) -> tuple[Array, Array]:
    """`reached` and `doubt` for (n, helpers) pairs of nodes, of which the first is the link."""
    half = int(most * period * FINE)
    periods = np.abs(np.arange(-half, half + 1, dtype=np.float32)) / np.float32(period * FINE)
    costs = np.minimum(periods, np.sqrt(periods))
    shares = np.array([*_HELPERS.values()], np.float32)[: start.shape[1], None]
    shares /= shares.sum()
    reached, doubt = np.empty((2, *guesses.shape), np.float32)
    size = max(_CHUNK // guesses.shape[1], 1)
    for part in (slice(k, k + size) for k in range(0, len(guesses), size)):
        references, others = traces[start[part], ::FINE], traces[end[part]]
        nearest = np.rint(FINE * guesses[part]).astype(np.int64)
        firm = np.array(firmness[part], np.float32)
        lags = match_layers(shares * references, others, nearest, costs, firm, bend / FINE)
        found = guesses[part] + _smoothed((lags / FINE).astype(np.float32), _RELAX * period)
        reached[part], doubt[part] = _polished(references[:, 0], others[:, 0], found, period)
    return reached, doubt


def _polished(references: Array, traces: Array, found: Array, period: float) -> tuple[Array, Array]:
    """One Gauss-Newton step for the fraction of a sample, and the doubt that remains."""
    inside = (found >= 0) & (found <= found.shape[1] - 1)
    here = inside * sample_rows(traces, FINE * found)
    slope = inside * sample_rows(np.gradient(traces, axis=1), FINE * found) * FINE
    pull, stiffness = _smoothed(np.stack([slope * (references - here), slope**2]), _WINDOW * period)
    step = np.clip(pull / (stiffness + 0.1 * (2 * np.pi / period) ** 2), -0.5, 0.5)
    here += slope * step
    products = np.stack([references * here, inside * references**2 + here**2, inside])
    shared, power, seen = _smoothed(products, _JUDGED * period)
    evidence = np.clip((2 * shared / (power + 0.02 * seen + 1e-6) - _CHANCE) / (1 - _CHANCE), 0, 1)
    doubt = (1 - evidence) / (2 * evidence**2 + 1 / MOST_DOUBT)
    return rising(found + step), np.where(inside, doubt, MOST_DOUBT)


def _smoothed(values: Array, sigma: float, axis: int = -1) -> Array:
    """Two running means, which cost the same whatever `sigma`."""
    width = 2 * round((np.sqrt(6 * sigma**2 + 1) - 1) / 2) + 1
    for _ in range(2):
        values = uniform_filter1d(values, width, axis, mode="nearest")
    return values
