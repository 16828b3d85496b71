"""How near the default network's prediction comes to the machine's rate of matrix products."""

import timeit
from collections.abc import Callable
from copy import deepcopy
from functools import partial
from operator import matmul
from typing import Any

import numpy as np
import torch
from torch.utils.flop_counter import FlopCounterMode

from seisnet.benchmarks.summary import Row
from seisnet.datasets import load_case
from seisnet.kernels.lane_products import HAS_BFLOAT16
from seisnet.nets import Layout, Network, build_network
from seisnet.nets.layers import FusedGRU
from seisnet.training.inference.network_pass import run_network
from seisnet.training.scaling import Scaling

_SIDE = 1024  # of the matrices that set the limit


def against_matrix_products() -> list[Row]:
    """The network's pass over a cube in memory, in each precision that the processor has.

    The limit is the faster of PyTorch's and NumPy's large products in that precision.
    """
    survey = load_case("synthetic", inlines=40, traces=100, samples=470).survey
    scaling, traces = Scaling.of(survey, ("impedance",), True), np.arange(survey.geometry.count)
    network = build_network("default", Layout(context=2, cube=True))
    work, matrix = _operations(network, survey.axis.count) * len(traces), torch.randn(_SIDE, _SIDE)
    precisions: dict[str, list[Any]] = {"float32": [matrix, matrix.numpy()]}
    precisions |= {"bfloat16": [matrix.bfloat16()]} if HAS_BFLOAT16 else {}
    rows: list[Row] = []
    for name, matrices in precisions.items():
        limit = 2 * _SIDE**3 / min(_best(partial(matmul, each, each)) for each in matrices)
        rounded = name == "bfloat16"
        seconds = _best(partial(run_network, network, scaling, survey, traces, rounded=rounded))
        rows.append(
            {
                "precision": name,
                "traces a second": len(traces) / seconds,
                "GFLOP/s": work / seconds / 1e9,
                "limit, GFLOP/s": limit / 1e9,
                "share of the limit": work / seconds / limit,
            }
        )
    return rows


def _best(call: Callable[[], object]) -> float:
    return min(timeit.repeat(call, number=1, repeat=5))


def _operations(network: Network, samples: int) -> int:
    """Multiplications and additions in the products for one trace."""
    twin = deepcopy(network)
    for module in twin.modules():
        if isinstance(module, FusedGRU):
            module.fused = False  # the counter cannot see into a kernel
    seismic = torch.zeros(1, 1, len(network.offsets), samples)
    with FlopCounterMode(display=False) as counter:
        twin(seismic, torch.zeros(1, network.layout.context, samples))
    return counter.get_total_flops()
