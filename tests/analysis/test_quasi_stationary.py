"""The quasi-stationary state, against closed forms and inverse iteration in many digits."""

import pickle

import mpmath
import numpy as np
import pytest
from matplotlib.figure import Figure

import rpsnoise as rn
from rpsnoise import widgets
from rpsnoise.figures.describing import describe
from rpsnoise.figures.geometry import project
from tests import master_equation

PAPER = rn.Model(rn.rock_scissors_paper(s=1.4), N=12)
HAWK_DOVE = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(1))


def fermi(matrix, N, w=1):
    return rn.Model(rn.MatrixGame(matrix), rn.Fermi(w), N=N)


def two_wells(N, w, bias=0.0):
    """Two mixtures, at 0.1 and 0.9, and a barrier between them that is higher than the ways out."""

    def payoffs(x, bias):
        return np.array([bias - (x[0] - 0.1) * (x[0] - 0.5) * (x[0] - 0.9), 0.0])

    return rn.Model(rn.FunctionGame(payoffs, 2, parameters={"bias": bias}), rn.Fermi(w), N=N)


def by_definition(model, guess):
    """ln q, ln τ and who is lost first, by inverse iteration with a shift near the guess of ln τ.

    Only the slowest decay has weights that are all positive, so the guess cannot mislead.
    """
    with mpmath.workdps(60 + int(guess)):
        states, rows = master_equation.generator(model)
        mixed = [i for i, state in enumerate(states) if all(state)]
        shift = (1 - mpmath.mpf(1e-11)) * mpmath.exp(-guess) / model.N
        equations = [{k: sum(rows[i].values()) - shift} for k, i in enumerate(mixed)]
        losses = np.zeros((len(mixed), model.game.n_types), object)
        for k, i in enumerate(mixed):
            for j, rate in rows[i].items():
                if j in mixed:
                    equations[mixed.index(j)][k] = -rate
                else:
                    losses[k, states[j].index(0)] += rate
        q = np.ones((len(mixed), 1), object)
        for _ in range(25):
            q = master_equation.solve(equations, q)
            q = q / q.sum()
        flows = q[:, 0] @ losses
        assert (q > 0).all()
        logs = [float(mpmath.log(each)) for each in q[:, 0]]
        return logs, float(-mpmath.log(model.N * flows.sum())), (flows / flows.sum()).astype(float)


@pytest.mark.parametrize(
    "model",
    [
        PAPER,
        PAPER.replace(mu=0.05, rule=rn.Moran(0.3)),
        PAPER.replace(N=3),
        fermi(np.arange(16).reshape(4, 4) % 5, 7),
        fermi([[3, 0], [5, 1]], 100),  # dominance, with a tail down to e^−140
        fermi([[3, 0], [4, 2]], 100),  # with a gap of the order of 1/N
        fermi([[1, 1], [0, 0]], 30),  # with a gap of e^−15
        fermi(np.eye(2), 60, w=3),
        HAWK_DOVE.replace(N=120, w=40),
        two_wells(60, 150, bias=1e-3),
        two_wells(60, 50),  # with a gap of e^−13
    ],
)
@pytest.mark.filterwarnings("ignore:A time exceeds")
def test_every_state_agrees_with_the_master_equation(model):
    found = rn.quasi_stationary(model, "exact")
    logs, log_time, first_lost = by_definition(model, max(found.log_time, -5))
    mixed = found.states.all(axis=1)
    assert found.log_probability[mixed] == pytest.approx(logs, abs=1e-6)
    assert (found.probability[~mixed] == 0).all()
    assert found.log_time == pytest.approx(log_time, abs=1e-8)
    assert found.first_lost == pytest.approx(first_lost, rel=1e-6, abs=0)
    assert found.mean == pytest.approx(np.exp(logs) @ found.states[mixed], rel=1e-7)


@pytest.mark.parametrize(("d", "N"), [(2, 2), (2, 5000), (3, 50), (4, 15)])
def test_neutral_drift_spreads_evenly(d, N):
    found = rn.quasi_stationary(fermi(np.zeros((d, d)), N))
    mixed = found.states.all(axis=1)
    assert found.probability[mixed] == pytest.approx(1 / mixed.sum(), rel=1e-7)
    assert found.time == pytest.approx(2 * N / (d * (d - 1)), rel=1e-8)
    assert found.first_lost == pytest.approx(1 / d)


@pytest.mark.slow
def test_the_papers_game():
    found = rn.quasi_stationary(PAPER.replace(N=300), "exact")
    assert found.mean == pytest.approx([0.4947976743195, 0.3444313862109, 0.1607709394696])
    assert found.std == pytest.approx([0.2163008693616, 0.2202052962120, 0.1283785669191])
    assert found.time == pytest.approx(110.54937015722221)


def test_a_deep_well_lasts_as_long_as_its_absorption():
    model = HAWK_DOVE.replace(N=6000)
    with pytest.warns(rn.PrecisionWarning, match="log_time"):
        found, absorbed = rn.quasi_stationary(model), rn.absorption(model, method="exact")
    assert found.time == np.inf and found.log_time == pytest.approx(absorbed.log_time, abs=1e-8)
    assert "e+433 generations" in repr(found)


def test_equal_decays_leave_the_far_tail_open():
    # Under constant selection the loser fades as fast as a rare winner grows. The survivors of such
    # a branching process have a geometric distribution.
    with pytest.warns(rn.PrecisionWarning, match="log_probability is NaN"):
        found = rn.quasi_stationary(fermi([[0, 0], [1, 1]], 2000))
    assert found.probability[1:6] == pytest.approx((np.e - 1) * np.exp(-np.arange(1, 6)), rel=0.01)
    assert np.isnan(found.log_probability[1000]) and found.probability.sum() == pytest.approx(1)
    assert 0 < found.first_lost[1] < found.first_lost_error[1] < 1e-7


def test_a_far_tail_settles_behind_a_small_gap():
    # The tail falls by e^−9 or more from state to state, and the next decay is only 0.03 % faster.
    found = rn.quasi_stationary(model := fermi([[3, 3], [2, 1]], 3000, w=9))
    T, logs = model.rates(found.states[1:-1]), found.log_probability[1:-1]
    up, down = T[:, 1, 0], T[:, 0, 1]
    arriving = (
        np.r_[0, up[:-1] * np.exp(-np.diff(logs))] + np.r_[down[1:] * np.exp(np.diff(logs)), 0]
    )
    assert logs.min() < -20_000
    assert (up + down - arriving) * 3000 * found.time == pytest.approx(1, rel=1e-6)


def test_a_state_that_the_start_decides_is_refused():
    with pytest.raises(rn.Refusal, match="two regions"):
        rn.quasi_stationary(two_wells(200, 100), "exact")
    with pytest.raises(rn.Refusal, match=r"cannot be reached.*No method"):
        rn.quasi_stationary(HAWK_DOVE.replace(N=20, rule=rn.Imitation()))


def test_bad_input_and_sizes_are_explained():
    with pytest.raises(ValueError, match="cannot be of all 3 types"):
        rn.quasi_stationary(PAPER.replace(N=2))
    with pytest.raises(ValueError, match="method must be one of 'auto', 'exact'"):
        rn.quasi_stationary(PAPER, "leap")
    with pytest.raises(TypeError, match="must be a Model"):
        rn.quasi_stationary(PAPER.game)
    with pytest.raises(rn.Refusal, match=r"too large.*No other method"):
        rn.quasi_stationary(fermi(np.eye(5), 10_000))


def test_the_density_reaches_down_to_the_ways_out():
    found = rn.quasi_stationary(fermi(-np.diag([1, 1, 1.5]), 40, w=100))
    colours, *ways_out = describe(found)[0].marks
    rim = np.flatnonzero(found.states[:, 2] == 1 / 40)
    way_out = rim[found.log_probability[rim].argmax()]
    assert colours.scale.low < colours.values[way_out] < -50
    assert colours.values[way_out] == found.log_probability[way_out] / np.log(10)
    (point,) = ways_out
    assert np.r_[point.x, point.y] == pytest.approx(project(found.states[way_out]))


@pytest.mark.parametrize("model", [PAPER, HAWK_DOVE, fermi(np.eye(4), 8)])
def test_it_is_a_result_like_any_other(model, tmp_path):
    models, path = model.grid(N=[6, 12]), tmp_path / "sweep.db"
    results, resumed = (rn.sweep(rn.quasi_stationary, models, checkpoint=path) for _ in range(2))
    assert resumed.to_csv() == results.to_csv() == pickle.loads(pickle.dumps(results)).to_csv()
    assert isinstance(resumed[0], rn.QuasiStationary) and "lost first" in repr(resumed)
    assert resumed[1].log_probability.tolist() == results[1].log_probability.tolist()
    assert results.to_frame().groupby("N")["first_lost"].sum().tolist() == pytest.approx([1, 1])
    for subject in results, resumed[1]:
        axes = subject.plot(Figure().subplots(1, 3))
        assert axes[1].has_data() and widgets.plot(subject).children
    assert describe(results)[0].marks[0].y.tolist() == [each.time for each in results]
