"""How near the default network's prediction comes to the machine's rate of matrix products."""

import timeit
from copy import deepcopy
from functools import partial
from operator import matmul

import numpy as np
import torch
from torch.utils.flop_counter import FlopCounterMode

from seisnet.benchmarks.summary import Row
from seisnet.datasets import load_case
from seisnet.nets import Layout, Network, build_network
from seisnet.nets.layers import FusedGRU
from seisnet.training.inference.network_pass import run_network
from seisnet.training.scaling import Scaling

_SIDE = 1024  # of the matrices that set the limit


def against_matrix_products() -> list[Row]:
    """The network's pass over a cube in memory, beside the faster of two libraries' products."""
    survey = load_case("synthetic", inlines=40, traces=100, samples=470).survey
    scaling, traces = Scaling.of(survey, ("impedance",), True), np.arange(survey.geometry.count)
    network = build_network("default", Layout(context=2, cube=True))
    run = partial(run_network, network, scaling, survey, traces)
    seconds = min(timeit.repeat(run, number=1, repeat=5))
    rate = _operations(network, survey.axis.count) * len(traces) / seconds
    matrix = torch.randn(_SIDE, _SIDE)
    products = (partial(matmul, each, each) for each in (matrix, matrix.numpy()))
    limit = 2 * _SIDE**3 / min(min(timeit.repeat(each, number=1, repeat=20)) for each in products)
    return [
        {
            "threads": torch.get_num_threads(),
            "traces a second": len(traces) / seconds,
            "GFLOP/s": rate / 1e9,
            "matrix product, GFLOP/s": limit / 1e9,
            "share of the product's rate": rate / limit,
        }
    ]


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
