"""Speed of the fused GRU, of the closed-form Zoeppritz, and of whole-section TCN prediction."""

import time
import timeit
from collections.abc import Callable, Sequence
from functools import partial

import torch
from torch import Tensor

from seisnet.benchmarks.summary import Row
from seisnet.datasets import load_case
from seisnet.nets import FusedGRU, Layout, build_network
from seisnet.physics import zoeppritz
from seisnet.training import TrainSettings
from seisnet.training.inference.network_pass import apply_network
from seisnet.training.inference.predictor import Predictor
from seisnet.training.train import train_model


def gru_speed() -> list[Row]:
    """`gru_cnn` at Marmousi2's size, through the trainer and the predictor, with each GRU."""
    case = load_case(
        "synthetic", traces=1000, samples=313, wells=10, upsample=6, wavelet_given=True
    )
    batches = {
        "training step, default batch of 32": {},
        "training step, the dissertation's 10 + 40": {
            "pseudo_wells": 0,
            "wells": 10,
            "unlabelled": 40,
            "optimizer": "adam",
        },
    }
    seconds: dict[str, list[float]] = {name: [] for name in (*batches, "prediction, 1000 traces")}
    try:
        for fused in (True, False):
            FusedGRU.fused = fused
            for name, batch in batches.items():
                stamps: list[float] = []
                model = train_model(
                    case.survey,
                    "gru_cnn",
                    settings=TrainSettings.for_model("gru_cnn", max_steps=8, **batch),
                    device="cpu",
                    progress=lambda *_, stamps=stamps: stamps.append(time.perf_counter()),  # type: ignore[misc]
                )
                seconds[name].append(
                    float(torch.tensor(stamps, dtype=torch.float64).diff().median())
                )
            predictor = Predictor(model, case.survey, device="cpu")
            seconds["prediction, 1000 traces"].append(
                _best(partial(predictor.run, predictor.survey))
            )
    finally:
        FusedGRU.fused = True
    return [_ratio(name, "nn.GRU", *pair) for name, pair in seconds.items()]


def zoeppritz_speed() -> list[Row]:
    """Forward and backward on 16 logs of 1878 samples at four angles."""
    rows, random = [], torch.Generator().manual_seed(0)
    for dtype in (torch.float32, torch.float64):
        for name, angles in (("0-30°", (0, 10, 20, 30)), ("past critical", (0, 20, 40, 70))):
            scatter = 1 + 0.05 * torch.randn(3, 16, 1878, generator=random, dtype=dtype)
            logs = (torch.tensor([3000, 1500, 2.3])[:, None, None] * scatter).requires_grad_()
            times = [
                _best(partial(_there_and_back, function, logs, angles))
                for function in (zoeppritz, _solved)
            ]
            with torch.no_grad():
                vp, vs, density = logs
                gap = zoeppritz(vp, vs, density, angles)[..., :-1] - _solved(
                    vp, vs, density, angles
                )
            row = _ratio(f"Zoeppritz, {dtype}, {name}", "4 x 4 solve", *times)
            rows.append(row | {"largest difference": float(gap.abs().max())})
    return rows


@torch.no_grad()
def tcn_section_speed() -> list[Row]:
    """`tcn2d` on 96 adjacent traces."""
    network, context = build_network("tcn2d", Layout()).eval(), torch.zeros(0, 313)
    patches = torch.randn(1, 102, 313).unfold(1, 7, 1).permute(1, 0, 3, 2).contiguous()
    shared = _best(lambda: apply_network(network, patches, context))
    separate = _best(lambda: network(patches, context.expand(len(patches), -1, -1)))
    return [_ratio("tcn2d section", "patch by patch", shared, separate)]


def _there_and_back(function: Callable[..., Tensor], logs: Tensor, angles: Sequence[float]) -> None:
    torch.autograd.grad(function(*logs, angles).sum(), logs)


def _solved(vp: Tensor, vs: Tensor, density: Tensor, angles: Sequence[float]) -> Tensor:
    """The textbook system of four boundary conditions; complex only where it must be."""
    theta = torch.deg2rad(torch.tensor(angles, dtype=vp.dtype))[:, None]
    a1, b1, r1 = (log[..., None, :-1] for log in (vp, vs, density))
    a2, b2, r2 = (log[..., None, 1:] for log in (vp, vs, density))
    sines = torch.stack([torch.sin(theta) / a1 * speed for speed in (a1, b1, a2, b2)])
    sines = sines + 0j if sines.max() > 1 else sines
    (p1, s1, p2, s2), (cp1, cs1, cp2, cs2) = sines, (1 - sines**2).sqrt()
    upper, lower = 1 - 2 * s1**2, 1 - 2 * s2**2
    rho, vp2, vs1, vs2 = r2 / r1, a2 / a1, b1 / a1, b2 / a1
    rows = [
        [-p1, -cs1, p2, cs2],
        [cp1, -s1, cp2, -s2],
        [2 * vs1 * s1 * cp1, vs1 * upper, 2 * rho * vs2 * s2 * cp2, rho * vs2 * lower],
        [-upper, 2 * vs1 * s1 * cs1, rho * vp2 * lower, -2 * rho * vs2 * s2 * cs2],
    ]
    matrix = torch.stack([torch.stack(row, -1) for row in rows], -2)
    return torch.linalg.solve(matrix, torch.stack([p1, cp1, rows[2][0], upper], -1))[..., 0].real


def _best(action: Callable[[], object], repeats: int = 3) -> float:
    return min(timeit.repeat(action, number=1, repeat=repeats))


def _ratio(task: str, peer: str, ours: float, theirs: float) -> Row:
    return {
        "task": task,
        "compared with": peer,
        "seconds": ours,
        "its seconds": theirs,
        "times as fast": theirs / ours,
    }
