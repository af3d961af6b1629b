import numpy as np
import pytest

import rpsnoise as rn
from tests.definition import RULES

PAPER = rn.Model(rn.rock_scissors_paper(), N=400)


@pytest.mark.parametrize(
    ("mu", "expected"),
    [
        (0, [[0.38311834, -0.11497974], [-0.11497974, 0.4866001]]),
        (0.1, [[0.43268506, -0.12955169], [-0.12955169, 0.53218076]]),
    ],
)
def test_reference_values(mu, expected):
    np.testing.assert_allclose(
        20 * PAPER.replace(mu=mu).noise([0.2, 0.5, 0.3]), expected, atol=1e-8
    )


def test_the_corners_of_the_paper():
    C = PAPER.replace(mu=0.03).noise(np.eye(3)) / np.sqrt(0.03 / 400)
    np.testing.assert_allclose(C[:, 0, 0], np.sqrt([9 / 10, 2 / 5, 1 / 2]), rtol=1e-14)
    np.testing.assert_allclose(C[:, 0, 1], [-(10**-0.5), -(10**-0.5), 0], rtol=1e-14)
    assert not PAPER.noise(np.eye(3)).any()


def test_the_closed_form_of_the_paper():
    states = np.random.default_rng(1).dirichlet([3, 3, 3], 200)
    x, y, _ = states.T
    plus, minus = x * (1 - x) + y * (1 - y), x * (1 - x) - y * (1 - y)
    L = np.sqrt(minus**2 + 4 * x**2 * y**2)
    small, large = np.sqrt((plus - L) / 800), np.sqrt((plus + L) / 800)
    a, b = 1 + (2 * x * y / (minus - L)) ** 2, 1 + (2 * x * y / (minus + L)) ** 2
    C = PAPER.noise(states)
    np.testing.assert_allclose(C[:, 0, 0], small / a + large / b, rtol=1e-9)
    np.testing.assert_allclose(C[:, 1, 1], small / b + large / a, rtol=1e-9)
    np.testing.assert_allclose(C[:, 0, 1], x * y / L * (small - large), rtol=1e-9)


@pytest.mark.parametrize("d", [3, 4, 7])
def test_edges_have_the_noise_of_two_types_and_nothing_else(d):
    model, size = rn.Model(rn.MatrixGame(np.eye(d)), N=1e4), np.sqrt(0.3 * 0.7 / 1e4)
    x, expected = np.zeros((2, d)), np.zeros((2, d - 1, d - 1))
    x[0, [0, -1]] = x[1, [0, 1]] = 0.3, 0.7
    expected[0, 0, 0] = size
    expected[1, :2, :2] = np.array([[1, -1], [-1, 1]]) * size / np.sqrt(2)
    np.testing.assert_allclose(model.noise(x), expected, rtol=1e-13, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("d", [2, 3, 5, 30])
@pytest.mark.parametrize("rule", RULES)
def test_noise_is_the_symmetric_root_of_the_diffusion(rule, d):
    rng = np.random.default_rng(d)
    for mu in (0, 1e-9, rng.random(), 1):
        model = rn.Model(rn.MatrixGame(rng.random((d, d))), RULES[rule], N=50, mu=mu)
        x = rng.random((20, d)) * (rng.random((20, d)) < 0.7) + np.eye(d)[rng.integers(d, size=20)]
        x /= x.sum(axis=1, keepdims=True)
        T, B, C = model.rates(x), model.diffusion(x), model.noise(x)
        moves = np.eye(d)[None, :, :-1] - np.eye(d)[:, None, :-1]
        np.testing.assert_allclose(
            B, np.einsum("nkj,kja,kjb->nab", T, moves, moves) / 50, atol=1e-16
        )
        np.testing.assert_allclose(C @ C, B, atol=1e-15)
        np.testing.assert_array_equal(C, C.swapaxes(1, 2))
        assert np.linalg.eigvalsh(C).min() > -1e-15
