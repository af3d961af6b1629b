import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.fokker_planck import linear_noise

PAPER = rn.rock_scissors_paper(1.7)
HAWK_DOVE = rn.MatrixGame([[-1, 3], [0, 1]])
MUTATION = [[0.2, 0.5, 0.3], [0, 0, 1], [0.7, 0.2, 0.1]]
MODELS = [
    rn.Model(PAPER, N=250, mu=0.15),
    rn.Model(PAPER, rn.Moran(0.3), 250, 0.3, False, MUTATION),
    rn.Model(HAWK_DOVE, rn.Fermi(1), 2000, 0.01),
    rn.Model(HAWK_DOVE, rn.ExponentialMoran(2), 2000, 0.01),
]


@pytest.mark.parametrize("model", MODELS)
def test_the_next_order_is_the_distance_to_the_master_equation(model):
    truth, found = (rn.stationary(model, method=method) for method in ("exact", "linear"))
    correction = linear_noise.next_order(model, linear_noise.at(model, found.mean))
    for off, predicted in [
        (truth.mean - found.mean, correction.mean),
        (truth.std**2 - found.std**2, correction.variance),
    ]:
        assert abs(off - predicted).max() < 0.07 * abs(off).max()
    assert (abs(found.mean - truth.mean) < found.mean_error).all()
    assert (abs(found.std - truth.std) < found.std_error).all()
    assert abs(found.probability - truth.probability).sum() < 0.1


@pytest.mark.parametrize(
    ("model", "x0", "reason"),
    [
        (rn.Model(PAPER, N=100, mu=0.01), None, "standard deviations above zero"),
        (rn.Model(HAWK_DOVE, rn.Fermi(100), 100, 0.01), None, "too large to be linear"),
        # The noise is narrow, but a lost type would not return for ages.
        (rn.Model(PAPER, N=5000, mu=1e-20), None, "may be off"),
        (rn.Model(rn.MatrixGame(np.eye(2)), N=10**5, mu=0.01), [0.9, 0.1], "other fixed points"),
        (rn.Model(HAWK_DOVE, N=10**5, mu=0.01, mutation=[[0, 1], [0, 1]]), None, "die out"),
    ],
)
def test_it_warns_out_of_its_depth(model, x0, reason):
    with pytest.warns(rn.ApproximationWarning, match=reason):
        rn.stationary(model, x0, method="linear")


def circling(x):
    """Rock, scissors, paper in which the centre attracts from nearby, and repels from afar."""
    outwards = ((x - 1 / 3) ** 2).sum() - 0.05
    return np.roll(x, 1) - np.roll(x, -1) + outwards * x


@pytest.mark.slow
def test_a_limit_cycle_round_the_stable_point_is_noticed():
    model = rn.Model(rn.FunctionGame(circling, 3), rn.Fermi(1), 10**6, 0.001)
    assert rn.fixed_points(model)[0].kind == "stable focus"
    with pytest.warns(rn.ApproximationWarning, match="limit cycle"):
        rn.stationary(model, method="linear")
    with pytest.raises(ValueError, match="several attractors"):
        rn.stationary(model.replace(N=20_000), method="pde")


def test_many_types_without_selection():
    d, N, mu = 12, 10**6, 0.1
    model = rn.Model(rn.MatrixGame(np.zeros((d, d))), rn.Moran(), N, mu)
    found = rn.stationary(model, method="linear")
    # The stationary state is Dirichlet-multinomial.
    total = N * d * mu / (d - 1) / (1 - d * mu / (d - 1))
    variance = (d - 1) / d**2 * (N + total) / (1 + total) / N
    assert (abs(found.std - variance**0.5) < found.std_error).all()
    assert found.std_error.max() < 1e-4 * variance**0.5 and found.states is None
