"""The same problems in PyLops and PyProximal, which are needed only here and in the tests."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.ndimage import convolve1d

from seisnet.core import Array, Survey

TV_WEIGHT = 0.01


class PeerTotalVariation:
    """‖d - G m‖² / 2 + `TV_WEIGHT` TV(m) on a line, in float32 and with time as the first axis.

    G is a convolution, or one matrix for all traces if `dense`.
    """

    def __init__(self, survey: Survey, dense: bool = False) -> None:
        import pylops
        import pyproximal

        self._data = survey.seismic[:][:, 0].T.ravel()
        self._start = np.log(survey.background["impedance"][:].T)
        samples, traces = self._start.shape
        wavelet = (survey.wavelets[0].samples / 2).astype(np.float32)
        with warnings.catch_warnings(action="ignore", category=FutureWarning):  # of its own convmtx
            self._modelling = pylops.avo.poststack.PoststackLinearModelling(
                wavelet, nt0=samples, spatdims=traces, explicit=dense, kind="forward"
            )
        self._gradient = pylops.Gradient((samples, traces), kind="forward", dtype="float32")
        self._variation = pyproximal.L21(ndim=2, sigma=TV_WEIGHT)

    def solve(
        self,
        iterations: int = 100,
        inner: str = "legacy",
        inner_steps: int = 20,
        step: float = 1.0,
        watch: Callable[[Array], None] | None = None,
    ) -> Array:
        """(traces, samples) impedance by `PrimalDual`, with τ = `step` and μ = 0.99 / 8τ.

        The warm inner steps are SciPy's LSQR (`legacy`), which promotes to float64, or PyLops'
        `cg`. `watch` is given the impedance after each iteration.
        """
        import pyproximal

        start = self._start.ravel()
        misfit = pyproximal.L2(
            Op=self._modelling, b=self._data, niter=inner_steps, x0=start, solver=inner
        )
        model = pyproximal.optimization.primaldual.PrimalDual(
            misfit,
            self._variation,
            self._gradient,
            start,
            tau=step,
            mu=0.99 / 8 / step,
            niter=iterations,
            callback=watch and (lambda model: watch(self._impedance(model))),
        )
        return self._impedance(model)

    def _impedance(self, model: Array) -> Array:
        return np.exp(model.reshape(self._start.shape).T)

    def objective(self, impedance: Array) -> float:
        """Of (traces, samples) impedance, by the peer's own operators."""
        model = np.log(impedance.astype(np.float64)).T.ravel()
        residual = self._data - self._modelling @ model
        return float(residual @ residual / 2 + self._variation(self._gradient @ model))


class PeerSparseSpike:
    """‖d - W r‖² / 2 + `weight` ‖r‖₁ for all traces of a line at once, in float32.

    The wavelet is scaled to a peak of 1, and there is no reflection at the last sample.
    """

    def __init__(self, survey: Survey, weight: float, dense: bool) -> None:
        import pylops

        wavelet, count = survey.wavelets[0], survey.axis.count
        peak, traces = np.abs(wavelet.samples).max(), survey.geometry.count
        samples = (wavelet.samples / peak).astype(np.float32)
        matrix = convolve1d(np.eye(count, dtype=np.float32), samples, 0, mode="constant")[:, :-1]
        self._weight, self._step = weight, 1 / float(np.linalg.norm(matrix, 2)) ** 2
        self._matrix, self._data = matrix, (survey.seismic[:][:, 0].T / peak).astype(np.float32)
        self._operator = pylops.MatrixMult(matrix.copy(), otherdims=traces, dtype="float32")
        if not dense:
            self._operator = pylops.signalprocessing.Convolve1D(
                (count, traces), samples, offset=wavelet.centre, axis=0, dtype="float32"
            ) @ pylops.Pad((count - 1, traces), ((0, 1), (0, 0)), dtype="float32")

    def solve(self, iterations: int) -> Array:
        """(traces, samples - 1) reflectivity by `fista`, which is given its best step."""
        from pylops.optimization.sparsity import fista

        # Its threshold is half of eps times the step.
        options = {"eps": 2 * self._weight, "alpha": self._step, "tol": 0, "preallocate": True}
        spikes = fista(self._operator, self._data.ravel(), niter=iterations, **options)[0]
        return np.asarray(spikes.reshape(self._matrix.shape[1], -1).T)

    def objective(self, reflectivity: Array) -> float:
        """Of (traces, samples - 1) reflectivity."""
        spikes = reflectivity.astype(np.float64).T
        residual = self._data - self._matrix @ spikes
        return float(np.sum(residual**2) / 2 + self._weight * np.abs(spikes).sum())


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
