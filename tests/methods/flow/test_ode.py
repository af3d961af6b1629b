from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import expit

import rpsnoise as rn
from rpsnoise.methods.flow import ode
from rpsnoise.runtime import control
from tests.deadline import Deadline
from tests.methods.flow.test_jacobian import RULES

CENTRE = np.array([1 / 2, 1 / 3, 1 / 6])
START = np.array([0.3, 0.3, 0.4])
SMOOTH = [rule for rule in RULES if rule != rn.Imitation()]


def paper(s, *arguments, **settings):
    return rn.Model(rn.rock_scissors_paper(s), *arguments, **settings)


def plain(model, x0, t):
    """Another integrator, on the frequencies themselves and NumPy's drift."""
    path = solve_ivp(lambda _, x: model.drift(x), t[[0, -1]], x0, "DOP853", t, rtol=1e-11, atol=0)
    return path.y.T


@pytest.mark.slow
@pytest.mark.parametrize("rule", SMOOTH, ids=repr)
def test_every_smooth_rule_matches_another_integrator(rule):
    game, t = rn.catalogue["voluntary public goods"], np.linspace(0, 30, 7)
    model = rn.Model(game, rule, N=20, mu=0.01, self_interaction=False)
    assert ode.integrate(model, START, t) == pytest.approx(plain(model, START, t), abs=1e-9)


def test_two_hundred_types_under_constant_selection():
    fitness, t = np.linspace(0, 1, 200), np.array([0, 10, 300])
    model = rn.Model(rn.MatrixGame(np.tile(fitness[:, None], 200)))
    weights = np.exp(0.2 * t[:, None] * fitness)
    expected = weights / weights.sum(axis=1, keepdims=True)
    assert ode.integrate(model, expected[0], t) == pytest.approx(expected, rel=1e-8, abs=0)


def test_the_orbit_closes_at_s_one():
    # The game is then zero-sum after rescaling each type, and this function is conserved.
    A = rn.rock_scissors_paper(1).matrix
    scale = np.array([1, -A[1, 0] / A[0, 1], -A[2, 0] / A[0, 2]])
    x = ode.integrate(paper(1), START, np.linspace(0, 5000, 501))
    y, q = x / scale, CENTRE / scale
    conserved = np.log(y / y.sum(axis=1, keepdims=True)) @ (q / q.sum())
    assert np.ptp(x[:, 0]) > 0.4
    assert np.ptp(conserved) < 1e-8


@pytest.mark.parametrize("rule", [rn.LocalUpdate(), rn.Imitation()], ids=repr)
def test_types_come_back_from_below_the_smallest_float(rule):
    model = rn.Model(rn.MatrixGame([[0, -2, 1], [1, 0, -2], [-2, 1, 0]]), rule)
    # At a corner one type grows and one shrinks: at 0.2 and 0.4, or under imitation both at 1.
    up, down = (0.2, 0.4) if rule == rn.LocalUpdate() else (1, 1)
    flow = ode.flow(model, START)
    t = np.array([0, 1000, 1980, 2020]) / up
    u = flow.follow(np.array([0, -2000.0, -1000]), t)
    u -= u.max(axis=1, keepdims=True)
    assert u[1] == pytest.approx([0, -1000, -1000 - down * t[1]], abs=1e-6)
    assert flow.decode(u)[2:, 1] == pytest.approx([0, 1], abs=1e-8)


def test_the_heteroclinic_cycle_slows_down_by_its_known_factor():
    s, t = 0.2, np.linspace(0, 3e5, 300_001)
    x = ode.integrate(paper(s), START, t)
    assert x.min() == 0 and x.sum(axis=1) == pytest.approx(1, abs=1e-14)
    returns = np.diff(t[np.flatnonzero(np.diff((x[:, 0] > 0.5).astype(int)) == 1)])
    losses_over_gains = 1 / (s / 2 * (2 + s) * (1 + s) / 3)
    # Each turn lasts that factor times the one before, plus a constant.
    longer = np.diff(returns)
    assert longer[-1] / longer[-2] == pytest.approx(losses_over_gains, rel=2e-3)


@pytest.mark.parametrize("rule", [rn.Fermi(), rn.Imitation()], ids=repr)
def test_absent_types_stay_absent_without_mutation(rule):
    x = ode.integrate(paper(1.4, rule), [0.5, 0.5, 0], np.linspace(0, 50, 11))
    assert not x[:, 2].any() and x[-1, 0] > 0.99


@pytest.mark.parametrize("rule", [rn.LocalUpdate(), rn.Imitation()], ids=repr)
@pytest.mark.parametrize("mu", [0.1, 1e-30])
def test_absent_types_appear_with_mutation(rule, mu):
    t = np.linspace(0, 40, 5)
    x = ode.integrate(rn.Model(rn.catalogue["neutral drift"], rule, mu=mu), [1, 0, 0], t)
    assert x[:, 1] == pytest.approx(-np.expm1(-1.5 * mu * t) / 3, rel=1e-8, abs=0)


@pytest.mark.parametrize("rule", [rn.Fermi(50), rn.Imitation()], ids=repr)
def test_a_start_on_an_unstable_fixed_point_stays(rule):
    assert (ode.integrate(paper(0.2, rule), CENTRE, np.array([0, 1e4])) == CENTRE).all()


def test_imitation_reaches_a_tie_and_slides():
    t = np.linspace(0, 20, 201)
    x = ode.integrate(rn.Model(rn.catalogue["hawk-dove"], rn.Imitation()), [0.9, 0.1], t)
    hawks = np.maximum(expit(np.log(9) - t), 1 / 3)
    assert x[:25, 0] == pytest.approx(hawks[:25], abs=1e-10)
    assert x[:, 0] == pytest.approx(hawks, abs=3e-5)


@pytest.mark.parametrize(
    "game",
    [rn.rock_scissors_paper(0.8), rn.MatrixGame([[-2, 2, 3], [0, 1, 3], [-3, -1, 2]])],
    ids=["crossing", "sliding"],
)
def test_imitation_is_the_limit_of_the_fermi_rule(game):
    t, model = np.linspace(0, 20, 41), rn.Model(game, rn.Imitation(), mu=0.01)
    steep = ode.integrate(model.replace(rule=rn.Fermi(1e7)), START, t)
    assert ode.integrate(model, START, t) == pytest.approx(steep, abs=3e-5)


def test_imitation_spirals_into_the_centre_or_out_of_it():
    t = np.linspace(0, 500, 101)
    assert abs(ode.integrate(paper(1.4, rn.Imitation()), START, t)[20:] - CENTRE).max() < 1e-3
    near = CENTRE + np.array([1e-7, -1e-7, 0])
    assert ode.integrate(paper(0.8, rn.Imitation()), near, t).min() < 1e-6


def test_a_long_slide_says_how_rough_it_is():
    model = rn.Model(rn.catalogue["hawk-dove"], rn.Imitation(), mu=0.01)
    with pytest.warns(UserWarning, match="only good to"):
        x = ode.integrate(model, [0.9, 0.1], np.array([0, 3000]))
    assert x[-1, 0] == pytest.approx(1 / 3, abs=5e-3)


def test_strong_selection_is_stiff_but_no_trouble():
    model = rn.Model(rn.MatrixGame([[-200, 200], [0, 100]]), rn.Fermi(1e4))
    assert ode.integrate(model, [0.9, 0.1], np.array([0, 1e6]))[1, 0] == pytest.approx(1 / 3)
    with pytest.warns(UserWarning, match="imitation"):
        x = ode.integrate(model.replace(rule=rn.Fermi(1e100)), [0.9, 0.1], np.array([0, 10]))
    assert x[1, 0] == pytest.approx(1 / 3, abs=1e-4)


@pytest.mark.parametrize("rule", [rn.Fermi(), rn.Imitation()], ids=repr)
def test_it_can_be_cancelled(rule):
    with control.scope(Deadline(0.05)), pytest.raises(control.Cancelled):
        ode.integrate(paper(0.8, rule, mu=1e-3), START, np.array([0, 1e9]))


def test_threads_do_not_disturb_each_other():
    def path(s):
        return ode.integrate(paper(s), START, np.linspace(0, 2000, 5))

    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(path, [0.8, 1, 1.4]))
    assert np.array_equal(together, [path(s) for s in [0.8, 1, 1.4]])
