"""The same problems in PyLops and PyProximal, which are needed only here and in the tests."""

from typing import Any

import numpy as np

from seisnet.core import Array, Survey

TV_WEIGHT = 0.01


class PeerTotalVariation:
    """‖d - G m‖² / 2 + `TV_WEIGHT` TV(m) on a line, in float32 and with time as the first axis."""

    def __init__(self, survey: Survey) -> None:
        import pylops
        import pyproximal

        self._data = survey.seismic[:][:, 0].T.ravel()
        self._start = np.log(survey.background["impedance"][:].T)
        samples, traces = self._start.shape
        wavelet = (survey.wavelets[0].samples / 2).astype(np.float32)
        self._modelling = pylops.avo.poststack.PoststackLinearModelling(
            wavelet, nt0=samples, spatdims=traces, kind="forward"
        )
        self._gradient = pylops.Gradient((samples, traces), kind="forward", dtype="float32")
        self._variation = pyproximal.L21(ndim=2, sigma=TV_WEIGHT)

    def solve(self, iterations: int = 100, inner: str = "legacy") -> Array:
        """(traces, samples) impedance by `PrimalDual`: τ 1, μ 0.99/8, 20 warm inner steps each.

        They are SciPy's LSQR (`legacy`), which promotes to float64, or PyLops' `cg`.
        """
        import pyproximal

        start = self._start.ravel()
        misfit = pyproximal.L2(Op=self._modelling, b=self._data, niter=20, x0=start, solver=inner)
        model = pyproximal.optimization.primaldual.PrimalDual(
            misfit,
            self._variation,
            self._gradient,
            start,
            tau=1.0,
            mu=0.99 / 8,
            niter=iterations,
        )
        return np.exp(model.reshape(self._start.shape).T)

    def objective(self, impedance: Array) -> float:
        """Of (traces, samples) impedance, by the peer's own operators."""
        model = np.log(impedance.astype(np.float64)).T.ravel()
        residual = self._data - self._modelling @ model
        return float(residual @ residual / 2 + self._variation(self._gradient @ model))


def peer_segmentation(
    impedance: Array, classes: tuple[float, ...], boundary_weight: float, iterations: int
) -> Array:
    """(classes, traces, samples) probabilities by `Segment`, with its compiled simplex."""
    from pyproximal.optimization.segmentation import Segment

    options: dict[str, Any] = {"engine": "numba", "maxiter": 20, "call": False}
    probabilities, _ = Segment(
        np.log(impedance),
        np.log(classes).astype(np.float32),
        sigma=2 / boundary_weight,
        alpha=2,
        niter=iterations,
        kwargs_simplex=options,
    )
    return probabilities.T.reshape(len(classes), *impedance.shape)
