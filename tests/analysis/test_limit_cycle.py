import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.flow import ode
from tests.methods.flow.test_ode import paper, plain

HOPF = 0.00161402


def periods_of_a_long_run(model, x0, t_max):
    """The last times between upward passes of the first type through its mid-range."""
    t = np.linspace(0, t_max, 200_001)
    x = ode.integrate(model, x0, t)[:, 0]
    x -= (x[-50_000:].max() + x[-50_000:].min()) / 2
    up = np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0))
    return np.diff(t[up] + t[1] * x[up] / (x[up] - x[up + 1]))[-2:]


def test_one_period_closes_under_another_integrator():
    model = paper(0.8, mu=1e-3)
    cycle = rn.limit_cycle(model)
    assert (cycle.method, cycle.seed, cycle.model, cycle.t[0]) == ("ode", None, model, 0)
    assert cycle.x[-1] == pytest.approx(cycle.x0, abs=1e-9)
    assert cycle.x == pytest.approx(plain(model, cycle.x0, cycle.t), abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "x0", "t_max"),
    [
        (paper(0.8, mu=1e-14), [0.9, 0.05, 0.05], 1e4),
        (paper(0.8, rn.Imitation(), mu=1e-3), [0.3, 0.3, 0.4], 2000),
        (paper(0.8, rn.Fermi(1e-4), mu=1e-7), [0.9, 0.05, 0.05], 2e7),
        (rn.Model(rn.catalogue["repeated prisoner's dilemma"], mu=5e-4), [0.3, 0.1, 0.6], 1e4),
        (rn.Model(rn.catalogue["five-type hypercycle"]), [0.6, 0.1, 0.1, 0.1, 0.1], 2000),
    ],
    ids=["tiny mu", "imitation", "weak", "beside another attractor", "five types"],
)
def test_it_is_where_a_long_run_ends_up(model, x0, t_max):
    period = rn.limit_cycle(model).t[-1]
    assert periods_of_a_long_run(model, x0, t_max) == pytest.approx(period, rel=1e-5)


def test_it_is_born_at_the_hopf_point():
    near, nearer = (rn.limit_cycle(paper(0.8, mu=HOPF - gap)) for gap in (4e-6, 1e-6))
    assert np.ptp(near.x[:, 0]) / np.ptp(nearer.x[:, 0]) == pytest.approx(2, rel=0.01)
    model = paper(0.8, mu=HOPF - 1e-8)
    turning = rn.fixed_points(model)[0].eigenvalues[0].imag
    assert rn.limit_cycle(model).t[-1] == pytest.approx(2 * np.pi / turning, rel=1e-5)
    assert rn.limit_cycle(paper(0.8, mu=HOPF + 1e-8)) is None


@pytest.mark.slow
def test_a_cycle_without_mutation_round_a_stable_point():
    # The fixed point attracts, a small cycle repels, and a larger one attracts again.
    def payoffs(x):
        radius = np.sqrt(((x - 1 / 3) ** 2).sum())
        return np.roll(x, 1) - np.roll(x, -1) - 9 * (radius - 0.1) * (radius - 0.3) * x

    cycle = rn.limit_cycle(rn.Model(rn.FunctionGame(payoffs, 3), rn.LocalUpdate(0.05)))
    radius = np.linalg.norm(cycle.x - 1 / 3, axis=1)
    assert 0.2 < radius.min() < 0.3 < radius.max() < 0.4


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        paper(1.4, mu=1e-6),
        paper(1),
        paper(0.8),
        paper(0.8, rn.Fermi()),
        rn.Model(rn.catalogue["standard rock-paper-scissors"], self_interaction=False),
        rn.Model(rn.catalogue["three-way coordination"], mu=1e-3),
        rn.Model(rn.catalogue["hawk-dove"], mu=1e-3),
        rn.Model(rn.catalogue["neutral drift"]),
    ],
    ids=["focus", "centre", "heteroclinic", "fermi", "closed orbits", "nodes", "two", "neutral"],
)
def test_none(model):
    assert rn.limit_cycle(model) is None


def test_with_more_types_it_says_what_it_cannot_know():
    with pytest.warns(UserWarning, match="does not rule one out"):
        assert rn.limit_cycle(rn.Model(rn.MatrixGame(-np.eye(4)))) is None
    with pytest.raises(ValueError, match="up to 20 types"):
        rn.limit_cycle(rn.Model(rn.MatrixGame(np.eye(21))))


def test_closed_orbits_of_four_types_are_no_limit_cycles():
    twin = [[0, -1, 1, 1], [1, 0, -1, -1], [-1, 1, 0, 0], [-1, 1, 0, 0]]
    with pytest.raises(ValueError, match="cannot decide"):
        rn.limit_cycle(rn.Model(rn.MatrixGame(twin)))
