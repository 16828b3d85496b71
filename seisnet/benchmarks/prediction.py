"""How near the default network's prediction comes to the machine's rate of matrix products."""

import timeit
from functools import partial

import numpy as np
import torch
from torch.utils.flop_counter import FlopCounterMode

from seisnet.benchmarks.summary import Row
from seisnet.datasets import load_case
from seisnet.nets import Layout, build_network
from seisnet.training.inference.network_pass import has_fast_bfloat16, run_network
from seisnet.training.scaling import Scaling

_SIDE = 1024  # of the matrices that set the limit


def against_matrix_products() -> list[Row]:
    """The network's pass over a cube in memory, in each precision that the processor has."""
    survey = load_case("synthetic", inlines=40, traces=60, samples=470).survey
    scaling, traces = Scaling.of(survey, ("impedance",), True), np.arange(survey.geometry.count)
    network = build_network("default", Layout(context=2, cube=True))
    with FlopCounterMode(display=False) as counter:
        run_network(network, scaling, survey, traces[:16])
    work, rows = counter.get_total_flops() / 16 * len(traces), []
    for dtype in (torch.float32, *[torch.bfloat16] * has_fast_bfloat16()):
        matrix, rounded = torch.randn(_SIDE, _SIDE).to(dtype), dtype == torch.bfloat16
        limit = 2 * _SIDE**3 / min(timeit.repeat(partial(torch.mm, matrix, matrix), number=1))
        run = partial(run_network, network, scaling, survey, traces, bfloat16=rounded)
        seconds = min(timeit.repeat(run, number=1, repeat=3))
        rows.append(
            {
                "precision": str(dtype).removeprefix("torch."),
                "traces a second": len(traces) / seconds,
                "GFLOP/s": work / seconds / 1e9,
                "limit, GFLOP/s": limit / 1e9,
                "share of the limit": work / seconds / limit,
            }
        )
    return rows
