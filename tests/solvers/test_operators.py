import numpy as np
import pylops
import pytest
import torch

from seisnet.physics import ForwardModel, ricker, rotate_phase
from seisnet.solvers.operators.data_term import DataProx, DataTerm
from seisnet.solvers.operators.linear import (
    SMOOTHNESS_FORMS,
    Chain,
    Gradient,
    Laplacian,
    OpticalFlow,
    Smoothness,
    TraceMatrix,
    modelling_matrix,
)
from seisnet.solvers.operators.shared_product import SharedProduct, banded_inverse, product_by
from seisnet.solvers.problem import Problem

pytestmark = pytest.mark.filterwarnings("ignore:A new implementation of convmtx")
CPU = torch.device("cpu")
WAVELET = rotate_phase(ricker(30, 0.004), 35).samples


def noise(*shape):
    return torch.randn(shape, generator=torch.Generator().manual_seed(sum(shape))).double()


def operators(rows, columns, parameters, samples):
    windows = torch.arange(rows)[:, None] // 3 * 9 + torch.arange(columns) // 4
    flow = OpticalFlow(noise(2 + (rows > 1), rows, columns, parameters - 1, samples))
    return {
        "modelling": TraceMatrix(noise(2 * 5, parameters * samples), 2, parameters),
        "gradient": Gradient(0.7),
        "laplacian": Laplacian(2.0),
        "flow": flow,
        "flow gradient": Chain(Gradient(), flow),
        **{form: Smoothness(form, 0.3, windows) for form in SMOOTHNESS_FORMS},
    }


@pytest.mark.parametrize("shape", [(1, 9, 3, 11), (5, 6, 2, 8), (1, 1, 2, 8)])
@pytest.mark.parametrize("name", list(operators(1, 9, 3, 11)))
def test_adjoints(name, shape):
    operator, volume = operators(*shape)[name], noise(*shape)
    image = noise(*operator(volume).shape)
    torch.testing.assert_close(
        (operator(volume) * image).sum(), (volume * operator.adjoint(image)).sum()
    )


@pytest.mark.parametrize("form", SMOOTHNESS_FORMS)
def test_smoothness_bounds_hold_for_the_roughest_volume(form):
    operator = Smoothness(form, 0.5, torch.zeros(12, 12))
    checkered = torch.from_numpy((-1.0) ** np.indices((12, 12, 1, 12)).sum(0))
    assert 0.5 < operator(checkered).square().sum() / checkered.numel() / operator.bound <= 1


def test_modelling_agrees_with_pylops_and_with_the_forward_model():
    model = noise(60)
    peer = pylops.avo.poststack.PoststackLinearModelling(WAVELET / 2, 60, kind="forward")
    matrix = modelling_matrix(torch.from_numpy(WAVELET), 60)
    np.testing.assert_allclose(matrix @ model, peer @ model.numpy(), atol=1e-12)
    forward = ForwardModel(torch.from_numpy(WAVELET)[None], upsample=3)
    decimated = modelling_matrix(torch.from_numpy(WAVELET), 20, upsample=3)
    np.testing.assert_allclose(decimated @ model, forward(1e-4 * model[None])[0] * 1e4, atol=1e-6)


def test_pre_stack_modelling_agrees_with_pylops(layers):
    survey = layers(columns=1, angles=(5.0, 20.0, 35.0)).survey
    problem = Problem.of(survey, CPU, 0.45, np.eye(3).tolist())
    model = noise(1, 1, 3, 64).float()
    logs = problem.parameters.basis @ model[0, 0].numpy()
    for stack, angle, wavelet in zip(
        problem.modelled(model)[0, 0], survey.angles, survey.wavelets, strict=True
    ):
        peer = pylops.avo.prestack.PrestackLinearModelling(
            wavelet.samples, np.array([angle]), 0.45, 64, linearization="akirich", kind="forward"
        )
        np.testing.assert_allclose(stack, peer @ logs.T.ravel(), atol=1e-5)


def test_differences_agree_with_pylops():
    dims, inner = (5, 6, 7), (slice(1, -1),) * 3
    volume, motion = noise(5, 6, 2, 7), noise(3, 5, 6, 1, 7)
    cube = volume[:, :, 0].numpy()

    def check(ours, theirs, where=...):
        np.testing.assert_allclose(ours[..., 0, :].numpy()[where], theirs[where], atol=1e-12)

    first = (pylops.Gradient(dims, kind="forward") @ cube)[::-1]
    second = [pylops.SecondDerivative(dims, axis) @ cube for axis in (2, 1, 0)]
    check(Gradient()(volume), first)
    check(
        Laplacian()(volume), pylops.Laplacian(dims, (0, 1, 2), (1, 1, 1), (1, 1, 1)) @ cube, inner
    )
    carried = ((pylops.Gradient(dims) @ cube)[::-1] * motion[..., 0, :].numpy()).sum(0)
    check(OpticalFlow(motion)(volume), volume[:, :, 1].numpy() - cube + carried)
    forms = {
        "a": first[1:],
        "b": second[1:],
        "c": (pylops.Gradient(dims, kind="forward") @ first[0])[1::-1],
        "d": [*first[1:], 0.3 * first[0]],
        "e": [*second[1:], 0.3 * second[0]],
        "f": first[1:] + 0.3 * first[0],
        "g": second[1:] + 0.3 * second[0],
    }
    for form, parts in forms.items():
        check(Smoothness(form, 0.3, torch.zeros(5, 6))(volume), np.array(parts), (..., *inner))


def test_the_data_prox_solves_its_equation_with_dead_stacks(layers):
    survey = layers(columns=6, angles=(5.0, 30.0)).survey
    survey.seismic[1], survey.seismic[3, 0] = 0, 0
    problem = Problem.of(survey, CPU, 0.5, np.eye(3).tolist())
    term = DataTerm(problem, damping=0.1)
    point, force = 0.1 * noise(2, *problem.background.shape).float()
    prox, model = DataProx(term, 2.0, stiffness=0.3), torch.empty_like(point)
    prox.push(force)
    prox(point, model)
    slope = 0.1 * (model - problem.background) - problem.back_projected(problem.residual(model))
    assert (slope + 0.3 * model - force + (model - point) / 2).abs().max() < 1e-4


@pytest.mark.parametrize("rank", [4, 400])
def test_shared_products_equal_the_dense_one_for_less_work(rank):
    matrix = modelling_matrix(torch.from_numpy(WAVELET), 400)
    values, vectors = (each[..., -rank:] for each in torch.linalg.eigh(matrix.T @ matrix))
    gains, (rows, offset) = 1 / (1 + values) - 1, noise(2, 3, 400)
    product, out = SharedProduct(vectors, gains, 1.0), torch.empty_like(rows)
    product(rows, offset, out)
    np.testing.assert_allclose(out, offset + rows + rows @ (vectors * gains) @ vectors.T, atol=2e-4)
    assert product.operations < 400**2


@pytest.mark.parametrize("size", [70, 520])
def test_a_product_made_from_its_whole_matrix_is_that_matrix(size):
    generator = torch.Generator().manual_seed(0)
    few, rows = (torch.randn(count, size, generator=generator) for count in (5, 3))
    matrix, out = torch.eye(size) - few.T @ few / size, torch.empty_like(rows)
    product_by(matrix, 1e-5)(rows, rows, out)
    torch.testing.assert_close(out, rows + rows @ matrix, atol=1e-4, rtol=1e-4)


def test_many_traces_are_modelled_by_the_band_as_by_the_whole_matrix():
    generator = torch.Generator().manual_seed(0)
    matrix = modelling_matrix(torch.randn(21, generator=generator), 100, 2)
    volume = torch.randn(8, 9, 1, 200, generator=generator)
    torch.testing.assert_close(TraceMatrix(matrix)(volume), volume @ matrix.T)


@pytest.mark.parametrize(("step", "diagonal"), [(0.7, 1.0), (30.0, 1.0), (900.0, 4.0)])
def test_the_banded_inverse_errs_by_no_more_than_it_neglects(step, diagonal):
    root = modelling_matrix(torch.tensor([-0.5, 1, -0.5]), 500)
    root += 0.3 * torch.eye(500)  # so that the inverse fades even at a long step
    normal = (root.double().T @ root.double()).numpy()
    inverse = banded_inverse(root, step, diagonal)(torch.eye(500))
    exact = np.linalg.inv(diagonal * np.eye(500) + step * normal)
    np.testing.assert_allclose(inverse, exact, rtol=0, atol=3.1e-5 / diagonal)
