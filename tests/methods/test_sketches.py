"""The first pictures of a page, which need no compiler, against the compiled methods."""

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.flow import ode
from rpsnoise.methods.master_equation import sketch

PAPER = rn.rock_scissors_paper()


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (rn.Model(PAPER, N=24), [12, 8, 4]),
        (rn.Model(PAPER, rn.Moran(0.05), N=24, self_interaction=False), [0, 10, 14]),
        (rn.Model(rn.catalogue["public goods with punishment"], rn.Fermi(), N=12), [1, 2, 3, 6]),
    ],
)
def test_a_sketch_of_absorption_has_six_digits(model, start):
    found = sketch.absorption_at(model, np.array(start))
    truth = rn.absorption(model, start, method="exact")
    for name in ("probability", "time", "conditional_time"):
        np.testing.assert_allclose(getattr(found, name), getattr(truth, name), rtol=1e-6)


@pytest.mark.parametrize(
    ("game", "rule"),
    [
        (1 - np.eye(3), rn.Fermi(20)),  # a long wait
        (1 - np.eye(3), rn.Imitation()),  # no end at all
        (np.outer([0, 0, 1], np.ones(3)), rn.Fermi(5)),  # tiny chances
    ],
)
def test_there_is_no_sketch_where_it_would_lose_its_digits(game, rule):
    assert sketch.absorption_at(rn.Model(rn.MatrixGame(game), rule, N=42), np.full(3, 14)) is None


@pytest.mark.parametrize("model", [rn.Model(PAPER), rn.Model(PAPER, rn.Fermi(), mu=0.01)])
def test_a_sketch_of_a_path_follows_the_flow_without_the_compiled_drift(model, monkeypatch):
    x0, t = np.array([0.64, 0.24, 0.12]), np.linspace(0, 500, 101)
    truth = ode.integrate(model, x0, t)
    monkeypatch.setattr(ode, "drift_function", None)
    assert ode.sketch(model, x0, t) == pytest.approx(truth, abs=1e-6)
    assert ode.sketch(model.replace(rule=rn.Imitation()), x0, t) is None
