"""The flow takes no shortcut that a rule does not claim, and copes with steep birth and death."""

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.model.rules.base import Rule, Shortcuts
from rpsnoise.model.rules.built_in import NAMED_RULES

PAPER = rn.rock_scissors_paper(1.4)
HAWK_DOVE = rn.MatrixGame([[-1, 2], [0, 1]])
SMOOTH = {name: rule for name, rule in NAMED_RULES.items() if rule().steepness < np.inf}


@pytest.mark.slow
@pytest.mark.parametrize("rule", SMOOTH.values(), ids=SMOOTH)
@pytest.mark.parametrize("mu", [0, 0.02])
def test_the_formula_alone_gives_the_same_fixed_points(rule, mu, monkeypatch):
    model = rn.Model(rn.MatrixGame(PAPER.matrix + 2), rule(), mu=mu)
    expected = rn.fixed_points(model)
    monkeypatch.setattr(rule, "shortcuts", Shortcuts())
    monkeypatch.setattr(rule, "growth", Rule.growth)
    monkeypatch.setattr(rule, "steepness", Rule.steepness)
    for found, point in zip(rn.fixed_points(model), expected, strict=True):
        assert found.kind == point.kind and found.x == pytest.approx(point.x, abs=1e-9)
        assert found.eigenvalues == pytest.approx(point.eigenvalues, rel=1e-6)


def test_exponential_fitness_is_not_taken_for_linear():
    model = rn.Model(rn.catalogue["hawk-dove"], rn.ExponentialMoran(1), mu=0.1)
    (point,) = rn.fixed_points(model)
    assert point.x[0] == pytest.approx(0.37753, abs=5e-6)
    assert model.drift(point.x) == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize(("w", "invasion"), [(60, np.expm1(48)), (1e3, np.inf), (1e100, np.inf)])
def test_a_huge_rate_of_invasion_hides_no_other_eigenvalue(w, invasion):
    rock = rn.fixed_points(rn.Model(PAPER, rn.ExponentialMoran(w)))[1]
    assert rock.kind == "saddle" and rock.eigenvalues.real == pytest.approx([invasion, -1])


def test_the_steepest_birth_and_death_follows_the_best_reply():
    model = rn.Model(HAWK_DOVE, rn.ExponentialMoran(1e100))
    with pytest.warns(rn.ApproximationWarning, match="too steep"):
        path = rn.trajectory(model, [0.9, 0.1], method="ode", t_max=2, points=9)
    assert path.x[:, 0] == pytest.approx(np.maximum(0.9 * np.exp(-path.t), 0.5), abs=1e-6)
    assert rn.fixed_points(model)[0].kind == "not differentiable"


@pytest.mark.slow
def test_a_focus_that_spins_very_fast_is_reached():
    model = rn.Model(PAPER, rn.ExponentialMoran(1e5))
    path = rn.trajectory(model, [0.3, 0.3, 0.4], method="ode", t_max=500)
    assert path.x[-1] == pytest.approx([1 / 2, 1 / 3, 1 / 6], abs=1e-8)
