import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st

from seisnet.nets import FusedGRU


def output_and_gradients(layer, series, fused):
    layer.fused = fused
    output = layer(series)
    weights = torch.randn(output.shape, generator=torch.Generator().manual_seed(1))
    return output, torch.autograd.grad((output * weights).sum(), [series, *layer.parameters()])


@given(
    batch=st.integers(1, 40),
    inputs=st.integers(1, 9),
    hidden=st.integers(1, 12),
    layers=st.integers(1, 3),
    steps=st.integers(1, 30),
    bidirectional=st.booleans(),
    scale=st.sampled_from([0.01, 1.0, 30.0]),
)
def test_fused_layer_matches_torch(batch, inputs, hidden, layers, steps, bidirectional, scale):
    torch.manual_seed(0)
    layer = FusedGRU(inputs, hidden, layers, bidirectional)
    series = (scale * torch.randn(batch, inputs, steps)).requires_grad_()
    output, gradients = output_and_gradients(layer, series, fused=True)
    expected, expected_gradients = output_and_gradients(layer, series, fused=False)
    torch.testing.assert_close(output, expected, atol=2e-5, rtol=1e-4)
    torch.testing.assert_close(gradients, expected_gradients, atol=1e-3, rtol=1e-3)


def test_the_cpu_path_does_not_call_torchs_gru(monkeypatch):
    layer = FusedGRU(2, 3)
    monkeypatch.setattr(layer.gru, "forward", None)
    assert layer(torch.ones(1, 2, 5)).shape == (1, 6, 5)


def test_nan_is_passed_on_and_stays_in_its_trace():
    series = torch.ones(2, 1, 4)
    series[0, 0, 1] = torch.nan
    output = FusedGRU(1, 2)(series)
    assert output[0].isnan().any() and output[1].isfinite().all()


def test_wrong_feature_count_is_refused():
    with pytest.raises(ValueError, match="do not fit"):
        FusedGRU(2, 3)(torch.ones(1, 5, 4))
