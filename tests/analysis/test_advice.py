"""A refusal recommends only what answers. tests/verification/test_advice.py takes many more."""

import pickle
import warnings

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.analysis import advice
from rpsnoise.runtime import refusals
from tests.following_advice import ask, follow, refusal_of

HAWK_DOVE, PAPER = rn.catalogue["hawk-dove"], rn.rock_scissors_paper(0.8)
FIVE, DOMINANCE = rn.MatrixGame(np.eye(5)), rn.MatrixGame(np.arange(4.0)[:, None] * np.ones(4))
UNCONNECTED = [[0, 1, 0], [1, 0, 0], [0, 0, 1]]
slow = pytest.mark.slow


@pytest.fixture(autouse=True)
def patient_trials(monkeypatch):
    """So that no advice here depends on the speed of the machine."""
    monkeypatch.setattr(advice, "_TRIAL_SECONDS", 100)


def case(question, model, method, advised, marks=()):
    name = f"{question.__name__} by {method}, {model.game.n_types} types, N={model.N}"
    return pytest.param(question, model, method, advised, id=name, marks=marks)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("question", "model", "method", "advised"),
    [
        case(rn.stationary, rn.Model(FIVE, N=8, mu=1e-3), "linear", "exact"),
        case(rn.stationary, rn.Model(FIVE, rn.Fermi(0), 60, 0.01), "pde", "leap", slow),
        case(rn.stationary, rn.Model(FIVE, N=10**5, mu=0.3), "exact", "linear"),
        case(rn.stationary, rn.Model(FIVE, N=1000, mu=1e-9), "pde", "rare"),
        case(rn.stationary, rn.Model(HAWK_DOVE, rn.Imitation(), 50, 1e-5), "rare", "exact"),
        case(rn.stationary, rn.Model(PAPER, N=50, mu=0.1, mutation=UNCONNECTED), "leap", None),
        case(rn.stationary, rn.Model(PAPER, N=10**6, mu=0.1, mutation=UNCONNECTED), "exact", None),
        case(rn.stationary, rn.Model(PAPER, N=50), "leap", "exact"),
        case(rn.stationary, rn.Model(HAWK_DOVE, rn.Imitation(), 50), "leap", None),
        case(rn.absorption, rn.Model(PAPER, N=50, mu=0.1), "leap", "exact"),
        case(rn.absorption, rn.Model(DOMINANCE, N=10), "pde", "exact"),
        case(rn.absorption, rn.Model(DOMINANCE, N=5000), "exact", "leap", slow),
        case(rn.absorption, rn.Model(PAPER, N=10**4), "exact", "pde", slow),
        case(rn.absorption, rn.Model(HAWK_DOVE, rn.Fermi(1), 3 * 10**6), "pde", "exact", slow),
        case(rn.absorption, rn.Model(HAWK_DOVE, rn.Imitation(), 10**5), "pde", None),
        case(rn.fluctuations, rn.Model(PAPER, N=50), None, None),
        case(rn.fluctuations, rn.Model(PAPER, N=50, mu=1e-4), None, "exact"),
        case(rn.fixation, rn.Model(HAWK_DOVE, rn.Fermi(1e-11), 10**11), None, "pde"),
    ],
)
def test_the_advice_answers_or_says_that_nothing_does(question, model, method, advised):
    refusal = refusal_of(question, model, **({"method": method} if method else {}))
    found = follow(refusal, question, model)
    assert (found and found.method) == advised


def test_a_trial_that_does_not_end_is_no_recommendation(monkeypatch):
    monkeypatch.setattr(advice, "_TRIAL_SECONDS", 0.2)
    refusal = refusal_of(rn.absorption, rn.Model(HAWK_DOVE, rn.Fermi(1), 10**10), method="exact")
    assert refusal.advice.startswith("No other method") and "seconds" in refusal.advice


def test_a_trapped_sample_is_refused_for_its_trap_and_can_be_cut_short():
    model = rn.Model(HAWK_DOVE, rn.Imitation(), 1000)
    refusal = refusal_of(rn.absorption, model)
    assert isinstance(refusal, refusals.NeverAbsorbs) and refusal.advice.startswith("No method")
    (warning,) = ask(rn.absorption, model, t_max=2000, runs=10).warnings
    assert "t_max" in refusal.reason and "method=" not in warning


@pytest.mark.parametrize(
    ("question", "model", "options", "named"),
    [
        (rn.stationary, rn.Model(FIVE, N=8, mu=0.3), {"method": "linear"}, {"exact"}),
        (rn.stationary, rn.Model(FIVE, N=200, mu=0.1), {"method": "rare"}, {"linear", "leap"}),
        (rn.absorption, rn.Model(FIVE, N=100), {"t_max": 1, "runs": 10}, set()),
        (rn.absorption, rn.Model(PAPER, N=1000), {"t_max": 1, "runs": 10}, {"pde"}),
        (rn.fluctuations, rn.Model(HAWK_DOVE, N=20), {}, set()),
        (rn.fluctuations, rn.Model(HAWK_DOVE, N=20, mu=0.01), {}, {"exact"}),
    ],
)
def test_a_warning_names_only_methods_that_apply(question, model, options, named):
    (warning,) = ask(question, model, **options).warnings
    tried = warning.partition(". Try")[2]
    assert {name for name in ("exact", "pde", "linear", "leap") if repr(name) in tried} == named


def test_a_sweep_gives_the_reason_alone_and_a_pickle_keeps_the_advice():
    models = [rn.Model(PAPER, N=10), rn.Model(FIVE, N=10)]
    with warnings.catch_warnings(action="ignore", category=rn.FailureWarning):
        error = rn.sweep(rn.absorption, models, method="pde")[1].error
    direct = pickle.loads(pickle.dumps(refusal_of(rn.absorption, models[1], method="pde")))
    assert str(error) == direct.reason and "'exact'" in direct.advice
