import pytest
import torch

from seisnet.kernels import threads, total_variation
from seisnet.kernels.layered_variation import layer_gradient, layered_sweep
from seisnet.kernels.total_variation import gradient, tv_sweep
from seisnet.solvers.structural.dips import links_of


@pytest.fixture(params=["PyTorch's threads", "Python's threads"])
def set_threads(request, monkeypatch):
    if request.param == "Python's threads":
        monkeypatch.setattr(threads, "_openmp", lambda: None)
    return lambda count: monkeypatch.setattr(torch, "get_num_threads", lambda: count)


@pytest.mark.parametrize("shape", [(1, 500, 2, 201), (9, 60, 1, 401)])
def test_sweeps_give_the_same_bits_on_any_number_of_threads(shape, set_threads):
    model, trial, other = torch.randn(3, *shape, generator=torch.Generator().manual_seed(0))
    links = links_of(gradient(0.2 * other[:, :, :1])[1:])
    results = []
    for count in (1, 3):
        set_threads(count)
        assert len(threads.sweep_plan(shape, count)[2]) == count
        plain = model.clone(), trial, gradient(other), torch.empty(shape)
        tv_sweep(*plain, 0.9, 0.6, 1.3, 0.2, 1.7, True)
        layered = model.clone(), trial, layer_gradient(other, links, 1), torch.empty(shape)
        layered_sweep(*layered, other.abs() + 0.1, links, (0.6, 1.3, 0.2, 1.7))
        results.append((*plain, *layered))
    assert all(map(torch.equal, *results))


def test_an_error_in_a_thread_reaches_the_caller(set_threads):
    set_threads(2)
    with pytest.raises(ZeroDivisionError):
        threads.sweep_grid(lambda order, stop, primal: primal and 1 / 0, (1, 400, 1, 400))


@pytest.mark.parametrize(
    "calls",
    [
        ("absent", "omp_get_thread_num", "omp_get_num_threads"),
        # These answer alike in every thread, as the calls of a second library would.
        ("GOMP_parallel", "omp_get_dynamic", "omp_get_level"),
    ],
)
def test_an_openmp_that_is_missing_or_miscounts_is_not_used(calls, monkeypatch):
    monkeypatch.setattr(threads, "OPENMP_CALLS", calls)
    assert threads._openmp.__wrapped__() is None


def test_a_team_smaller_than_its_parts_does_each_once(monkeypatch):
    shape, results = (1, 900, 1, 301), []
    model, trial = torch.randn(2, *shape, generator=torch.Generator().manual_seed(0))
    for parts, count in ((1, 1), (4, 2)):
        plan = threads.sweep_plan(shape, parts)
        monkeypatch.setattr(total_variation, "sweep_plan", lambda *_, plan=plan: plan)
        monkeypatch.setattr(torch, "get_num_threads", lambda count=count: count)
        results.append((model.clone(), trial, gradient(trial), torch.empty(shape)))
        tv_sweep(*results[-1], 0.9, 0.6, 1.3, 0.2, 1.7, True)
    assert all(map(torch.equal, *results))
