import numpy as np
import pytest
from scipy import integrate, signal

import rpsnoise as rn

CYCLE = rn.Model(rn.rock_scissors_paper(1.7), rn.Fermi(1), N=1000, mu=0.03)


def test_two_types_have_the_closed_form():
    # The drift is 2 w x (1 − x)(1 − 2x), and B = x (1 − x)/N.
    found = rn.fluctuations(rn.Model(rn.MatrixGame([[-1, 2], [0, 1]]), N=10_000))
    signs, rate, B = np.array([[1, -1], [-1, 1]]), 0.1, 0.25 / 10_000
    assert found.jacobian == pytest.approx(-rate / 2 * signs)
    assert found.covariance == pytest.approx(B / (2 * rate) * signs)
    omega = np.array([0, 0.1, -3])
    assert found.spectrum(omega) == pytest.approx(np.outer(B / (rate**2 + omega**2), [1, 1]))
    assert found.spectrum(0.1).shape == (1, 2)


@pytest.mark.parametrize("mutation", [None, np.roll(np.eye(4), 1, axis=1)])
def test_the_spectrum_integrates_to_the_variance(mutation):
    game = rn.MatrixGame(np.random.default_rng(1).random((4, 4)) - np.eye(4))
    model = rn.Model(game, rn.Moran(0.4), 10**6, 0.02, mutation=mutation)
    found = rn.fluctuations(model)
    area = integrate.quad_vec(lambda omega: found.spectrum(omega)[0], 0, np.inf, epsrel=1e-9)[0]
    assert area / np.pi == pytest.approx(found.covariance.diagonal(), rel=1e-7)
    assert found.diffusion[:-1, :-1] == pytest.approx(model.diffusion(found.x))
    balance = found.jacobian @ found.covariance
    assert balance + balance.T == pytest.approx(-found.diffusion, rel=1e-9, abs=1e-20)


@pytest.mark.slow
def test_the_spectrum_is_that_of_a_long_path_of_individuals():
    step, length, segments = 0.5, 1024, 150
    found = rn.fluctuations(CYCLE)
    t_max = step * length * segments
    path = rn.trajectory(
        CYCLE, found.x, method="ibs", t_max=t_max, points=length * segments + 1, seed=1
    )
    assert path.t[1] == pytest.approx(step)
    frequency, power = signal.welch(path.x, 1 / step, nperseg=length, axis=0)
    # Welch's density is one-sided. Bands of 16 frequencies cover the peak and both of its flanks.
    expected = found.spectrum(2 * np.pi * frequency[2:66])
    ratio = (power[2:66] / 2 / expected).reshape(4, 16, 3).mean(axis=1)
    assert expected.max() > 4 * expected[[0, -1]].max()
    assert ratio == pytest.approx(1, abs=4 / np.sqrt(16 * segments))
    assert ratio.mean() == pytest.approx(1, abs=4 / np.sqrt(64 * segments))


def test_a_start_picks_among_stable_points_by_the_flow():
    model = rn.Model(rn.MatrixGame([[1, 0], [0, 4]], ["A", "B"]), N=10**5, mu=0.001)
    with pytest.raises(ValueError, match=r"has 2.*x0"):
        rn.fluctuations(model)
    # The basins meet near 0.8, so 0.7 leads to the farther point.
    assert rn.fluctuations(model, [0.7, 0.3]).x[0] < 0.01
    assert rn.fluctuations(model, {"A": 0.9, "B": ...}).x[0] > 0.99


@pytest.mark.parametrize(
    "model",
    [
        rn.Model(rn.rock_scissors_paper(0.8), mu=0.001),
        rn.Model(rn.rock_scissors_paper(1.0)),
        rn.Model(rn.rock_scissors_paper(), rn.Imitation()),
        rn.Model(rn.catalogue["neutral drift"]),
    ],
)
def test_without_a_stable_point_it_refuses(model):
    with pytest.raises(ValueError, match="needs a stable fixed point"):
        rn.fluctuations(model)


def test_absent_types_do_not_fluctuate():
    on_edge = rn.MatrixGame([[-1, 2, 0], [0, 1, 0], [-1, -1, -1]])
    found = rn.fluctuations(rn.Model(on_edge, N=10_000))
    assert found.std == pytest.approx(np.sqrt([1.25e-4, 1.25e-4, 0]))
    assert not rn.fluctuations(rn.Model(rn.MatrixGame([[3, 0], [5, 1]]))).spectrum([0, 1]).any()


def test_a_small_population_gets_a_warning():
    with pytest.warns(rn.ApproximationWarning, match="standard deviations above zero"):
        rn.fluctuations(CYCLE.replace(N=30))


def test_bad_frequencies_are_refused():
    found = rn.fluctuations(CYCLE)
    for omega in [[1.0]], [np.nan], "1":
        with pytest.raises(ValueError, match="omega"):
            found.spectrum(omega)
