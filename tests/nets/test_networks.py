import pytest
import torch

from seisnet.core import InputError
from seisnet.nets import Layout, build_network, networks
from seisnet.training.inference.network_pass import apply_network

NAMES = sorted(networks())


def inputs(network, samples, batch=2):
    layout = network.layout
    seismic = torch.randn(batch, layout.channels, len(network.offsets), samples)
    return seismic, torch.randn(batch, layout.context, samples)


def test_the_registry_holds_the_documented_models():
    assert NAMES == ["cnn", "default", "gru", "gru_cnn", "lstm", "tcn1d", "tcn2d"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("samples", "upsample", "channels"), [(9, 1, 1), (37, 5, 3), (32, 6, 2)])
def test_any_length_factor_and_channels(name, samples, upsample, channels):
    network = build_network(name, Layout(channels, 2, channels, upsample, cube=True))
    output, copy = network.with_reconstruction(*inputs(network, samples))
    assert output.shape == (2, channels * (1 + network.gives_spread), samples * upsample)
    (output.square().sum() + (0 if copy is None else copy.square().sum())).backward()
    assert all(weight.grad is not None for weight in network.parameters())


def test_the_feed_forward_twin_is_of_equal_size():
    recurrent, twin = (
        sum(weight.numel() for weight in build_network(name, Layout()).parameters())
        for name in ("gru", "cnn")
    )
    assert twin == pytest.approx(recurrent, rel=0.03)


def test_a_cube_neighbourhood_is_square():
    assert len(build_network("gru", Layout(cube=True), neighbourhood=7).offsets) == 49
    assert len(build_network("gru", Layout(), neighbourhood=7).offsets) == 7


def test_a_tcn_section_equals_its_patches_and_shares_their_work():
    network = build_network("tcn2d", Layout(context=2)).eval()
    patches = torch.randn(1, 18, 40).unfold(1, 7, 1).permute(1, 0, 3, 2).clone()
    patches[5, :, 0] = 1  # as beside a dead trace
    context, passes = torch.randn(2, 40), []
    expected = network(patches, context.expand(12, -1, -1))
    network.blocks.register_forward_pre_hook(lambda _, x: passes.append(x[0].shape[2]))
    torch.testing.assert_close(apply_network(network, patches, context), expected)
    assert passes == [11, 13]


def test_unknown_names_and_options_are_named():
    with pytest.raises(InputError, match=r"Choose from .*cnn.*plugins="):
        build_network("resnet", Layout())
    with pytest.raises(InputError, match="no option depth"):
        build_network("gru", Layout(), depth=3)
