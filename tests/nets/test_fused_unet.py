import numpy as np
import pytest
import torch

from seisnet.kernels.lane_program import Program
from seisnet.nets import Layout, build_network
from seisnet.nets.fused_unet import FusedUNet


@pytest.mark.parametrize(
    ("layout", "options", "samples"),
    [
        (Layout(context=3, cube=True), {}, 70),
        (Layout(3, 4, 3, upsample=2), {"widths": [5, 7], "memory": 3, "kernel": 5}, 37),
        (Layout(), {"widths": [6], "memory": 0, "stride": 1, "neighbours": []}, 1),
        (Layout(context=1), {"widths": [4, 6, 3, 9], "stride": 4, "kernel": 9}, 64),
    ],
)
@pytest.mark.parametrize(("rounded", "tolerance"), [(False, 2e-5), (True, 0.05)])
def test_it_gives_the_output_of_pytorch(layout, options, samples, rounded, tolerance):
    torch.manual_seed(0)
    network = build_network("default", layout, **options)
    for parameter in network.parameters():  # away from the small weights of the start
        parameter.data += 0.05 * torch.randn_like(parameter)
    network.inverse.taps += 0.05 * torch.randn_like(network.inverse.taps)
    fused, random = FusedUNet(network, samples, rounded), np.random.default_rng(0)
    traces = 3 * random.standard_normal((20, layout.channels, samples), np.float32)
    context = 3 * random.standard_normal((10, samples), np.float32)
    series = np.concatenate([fused.filtered(traces).reshape(-1, samples), context])
    for count in (35, 2):  # the second runs in what the first left behind
        patches = random.integers(20, size=(count, len(network.offsets)))
        others = random.integers(10, size=(count, layout.context))
        inputs = map(torch.from_numpy, (traces[patches].swapaxes(1, 2), context[others]))
        expected = network(*inputs).detach().numpy()
        rows = [patches * layout.channels + channel for channel in range(layout.channels)]
        chosen = np.hstack([*rows, 20 * layout.channels + others])
        np.testing.assert_allclose(fused(series, chosen), expected, atol=tolerance * expected.std())


def test_what_would_reach_outside_the_workspace_is_refused():
    program = Program(samples=8, channels=2, length=8, reach=3)
    result, series = program.features(8, 4), np.ones((2, 8), np.float32)
    for shape in ((4, 3, 3), (5, 2, 3), (4, 2, 5)):
        with pytest.raises(ValueError, match="does not fit"):
            program.convolve(program.input, np.ones(shape), np.ones(shape[0]), raw=result)
    program.convolve(program.input, np.ones((4, 2, 3)), np.ones(4), raw=result)
    with pytest.raises(ValueError, match="do not fit"):
        program.run(series, np.array([[0, 2]]), [result])
    assert program.run(series, np.array([[0, 1]]), [result])[0, 0, :, 0].tolist() == [
        5,
        *[7] * 6,
        5,
    ]
