"""The default network's `forward` as one compiled pass, for prediction on the CPU."""

from typing import Any

import torch
from torch import Tensor, nn

from seisnet.core import Array
from seisnet.kernels.lane_program import Features, Program
from seisnet.nets.unet import UNet


class FusedUNet:
    """`network`, with the weights that it has now, for traces of `samples` samples.

    With `rounded`, a processor that has bfloat16 instructions multiplies in that precision.
    """

    def __init__(self, network: UNet, samples: int, rounded: bool = False) -> None:
        net: Any = network  # mypy cannot see into PyTorch's containers
        self._inverse = network.inverse
        self._shape = 2 * net.layout.outputs, samples * net.layout.upsample
        padded = samples + -samples % (net.stride * 2 ** len(net.down))
        reach = max(each.kernel_size[1] for each in net.modules() if isinstance(each, nn.Conv2d))
        self._program = program = Program(samples, net.inputs, padded, reach, rounded)
        # Each level holds its features, their SiLU, and the inner features of a residual block.
        levels = [
            [program.features(padded // net.stride >> k, entry.out_channels) for _ in range(3)]
            for k, entry in enumerate([net.stem, *net.down])
        ]
        x = program.input
        entries, blocks = [net.stem, *net.down], [*net.encoder, net.bottom]
        for entry, block, level in zip(entries, blocks, levels, strict=True):
            self._layer(entry, x, raw=level[0], activated=level[1], stride=entry.stride[1])
            x = self._residual(block, level)
        if not isinstance(net.memory, nn.Identity):
            gathered = x
            sides = [list(map(_values, side)) for side in net.memory.gru.gru.all_weights]
            for first in range(0, len(sides), 2):
                gathered = program.recur(gathered, sides[first : first + 2])
            self._layer(net.memory.back, gathered, raw=x, added=x)
        for block, up, level in reversed(list(zip(net.decoder, net.up, levels, strict=False))):
            self._layer(up, x, raw=level[0], activated=level[1], added=level[0], repeat=2)
            x = self._residual(block, level)
        self._heads(net, program.shortened(x, -(-samples // net.stride)))

    def filtered(self, seismic: Array) -> Array:
        """(traces, channels, samples) as the layers read them. Neighbours share this work."""
        return _values(self._inverse(torch.from_numpy(seismic)[:, :, None])[:, :, 0])

    def __call__(self, series: Array, chosen: Array) -> Array:
        """The network's (n, 2 x outputs, samples x upsample) output.

        Its inputs, in the order of `Network.stacked`, are the (n, inputs) `chosen` rows of
        (rows, samples) `series`, whose seismic has been `filtered`.
        """
        (curves, samples), count = self._shape, len(chosen)
        phases = self._program.run(series, chosen, self._results)
        phases = phases.reshape(*phases.shape[:3], curves // 2, -1).swapaxes(2, 3)
        return phases.reshape(count, curves, -1)[..., :samples]

    def _layer(self, layer: Any, source: Features, **options: Any) -> None:
        weight = _values(layer.weight)
        taps = weight.reshape(*weight.shape[:2], -1)
        self._program.convolve(source, taps, _values(layer.bias), **options)

    def _residual(self, block: Any, level: list[Features]) -> Features:
        x, activated, inner = level
        self._layer(block.first, activated, activated=inner)
        self._layer(block.second, inner, raw=x, added=x)
        return x

    def _heads(self, net: Any, x: Features) -> None:
        program, head, (first, _, last) = self._program, net.head.linear, net.spread
        self._results = [program.features(x.length, head.out_features) for _ in range(2)]
        taps = _values(head.weight.unflatten(1, (3, -1)).mT)
        program.convolve(x, taps, _values(head.bias), raw=self._results[0])
        features = program.features(x.length, first.out_channels)
        self._layer(first, x, activated=features)
        self._layer(last.linear, features, raw=self._results[1])


def _values(tensor: Tensor) -> Array:
    return tensor.detach().numpy()
