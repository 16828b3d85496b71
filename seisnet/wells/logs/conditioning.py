"""Finding the parts of a log that are not measurements of rock. Masks are True where bad."""

import numpy as np
from scipy.ndimage import find_objects, label, median_filter, uniform_filter1d

from seisnet.core import Array

_SPIKE_WINDOW = 1.5  # m
_COARSEST_SPIKY_STEP = 2.5  # m; past this, one sample can be a real bed
_SHORT_GAP = 3.0  # m
_WASHOUT_WINDOW = 50.0  # m; thicker than nearly any coal
_MUD_DENSITY = 1.6  # g/cm³
_MIN_FILL_SAMPLES = 12


def straight_fill(index: Array, values: Array, shortest: float) -> Array:
    """Stretches of at least `shortest` that are a straight line, to within the file's rounding.

    A log that is smooth or blocky throughout is a model, and none of it is fill.
    """
    bad = np.zeros(len(values), bool)
    known = values[np.isfinite(values)]
    if len(known) < 3 * _MIN_FILL_SAMPLES:
        return bad
    rounding = next((10.0**-n for n in range(5) if np.allclose(known, known.round(n), 0, 1e-9)), 0)
    tolerance = max(1e-4 * np.median(np.abs(known)), 1.05 * rounding)
    share = (index[1:-1] - index[:-2]) / (index[2:] - index[:-2])
    bend = np.abs(values[1:-1] - values[:-2] - share * (values[2:] - values[:-2]))
    for (run,) in find_objects(label(bend <= tolerance)[0]):
        span = slice(run.start, run.stop + 2)
        x, y = index[span], values[span]
        if len(x) >= _MIN_FILL_SAMPLES and x[-1] - x[0] >= shortest:
            line = np.polyval(np.polyfit(x - x[0], y, 1), x - x[0])
            bad[span] |= np.percentile(np.abs(y - line), 95) <= 2 * tolerance
    rest = bend[~bad[1:-1] & np.isfinite(bend)]
    measured = len(rest) > 0.15 * len(known) and np.mean(rest > tolerance) > 0.5
    return bad & measured


def spikes(depths: Array, values: Array, size: float) -> Array:
    """Samples that leave the running median by the fraction `size` and by the log's scatter."""
    known = np.isfinite(values)
    bad = np.zeros(len(values), bool)
    if known.sum() < 10 or _step(depths) > _COARSEST_SPIKY_STEP:
        return bad
    logs = np.log(values[known])
    window = 2 * int(np.clip(round(_SPIKE_WINDOW / _step(depths) / 2), 1, 50)) + 1
    departure = np.abs(logs - median_filter(logs, window, mode="mirror"))
    bad[known] = departure > max(size, 8 * np.median(departure))
    return bad


def washouts(depths: Array, density: Array) -> Array:
    """Thick intervals in which the tool mostly read mud, in a log that elsewhere reads rock."""
    known = np.isfinite(density)
    if known.sum() < 10 or np.median(density[known]) < _MUD_DENSITY + 0.3:
        return np.zeros(len(density), bool)
    window = int(np.clip(_WASHOUT_WINDOW / _step(depths), 1, len(depths)))
    muddy = uniform_filter1d((density < _MUD_DENSITY).astype(float), window, mode="constant")
    reach = uniform_filter1d((muddy > 0.6).astype(float), window) > 0.5 / window
    return reach & known


def bridge_short_gaps(depths: Array, values: Array) -> Array:
    """`values` with gaps far below seismic resolution interpolated."""
    known = np.isfinite(values)
    if known.sum() < 2:
        return values
    logged = depths[known]
    after = np.searchsorted(logged, depths).clip(1, len(logged) - 1)
    short = logged[after] - logged[after - 1] <= max(_SHORT_GAP, 2.01 * _step(depths))
    bridged = np.interp(depths, logged, values[known], left=np.nan, right=np.nan)
    return np.where(known | short, bridged, np.nan)


def _step(depths: Array) -> float:
    return float(np.median(np.diff(depths)))
