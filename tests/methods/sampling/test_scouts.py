"""A time average does not mistake a long stay for the stationary state."""

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.runtime import control
from tests.definition import within

HAWK_DOVE = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(1), N=1000, mu=0.001)
ONE_WAY = HAWK_DOVE.replace(mutation=[[0, 1], [0, 1]])


@pytest.mark.parametrize("method", ["leap", "ibs", "sde", "euler", "auto", "exact", "pde"])
def test_a_type_that_gets_no_mutants_is_lost_for_good(method):
    found = rn.stationary(ONE_WAY, method=method, seed=1)
    np.testing.assert_allclose([found.mean, found.std], [[0, 1], [0, 0]], atol=1e-12)


def test_the_linear_noise_warns_of_that_loss():
    with pytest.warns(rn.ApproximationWarning, match="die out for good"):
        rn.stationary(ONE_WAY, method="linear")


@pytest.mark.parametrize("x0", [None, [1, 0, 0]])
def test_the_types_that_last_have_their_own_stationary_state(x0):
    # All three would coexist for ages, but no mutant is of the first type.
    mutation = [[0, 1, 0], [0, 0, 1], [0, 1, 0]]
    model = rn.Model(rn.MatrixGame(1 - np.eye(3)), rn.Fermi(1), 150, 0.002, mutation=mutation)
    found, truth = rn.stationary(model, x0, seed=1), rn.stationary(model, method="exact")
    assert found.x0[0] == truth.mean[0] == 0
    within(found.mean, found.mean_error, truth.mean)
    within(found.std, found.std_error, truth.std)


def _between_two_barriers(x):
    return np.array([100 * (x[0] - 0.1) * (x[0] - 0.5) * (x[0] - 0.9), 0.0])


@pytest.mark.parametrize(
    ("model", "x0"),
    [
        # Both corners resist, so only a scout in the mixture finds where the time is spent.
        (rn.Model(rn.FunctionGame(_between_two_barriers, 2), rn.Fermi(0.5), 200, 1e-4), [0, 200]),
        # The mixture lasts for 10¹⁴ generations, but doves wait far longer for a hawk.
        (HAWK_DOVE.replace(N=200, mutation=[[0, 1], [1e-60, 1]]), None),
        (HAWK_DOVE.replace(N=200, mu=1e-60), None),
    ],
)
def test_chains_that_are_all_in_the_wrong_place_are_warned_of(model, x0):
    with control.scope():
        found = rn.stationary(model, x0, t_max=2000, seed=1)
    assert abs(found.mean - rn.stationary(model, method="exact").mean).max() > 0.2
    assert "other starts" in found.warnings[0]


def test_a_mixture_that_outlasts_the_wait_for_a_mutant_is_not():
    model = HAWK_DOVE.replace(N=200, mu=1e-12)
    found = rn.stationary(model, t_max=2000, seed=1)
    within(found.mean, found.mean_error, rn.stationary(model, method="exact").mean)
