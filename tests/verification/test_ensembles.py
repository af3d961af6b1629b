"""Leaps against the master equation, where the flow carries the distribution along quickly."""

import numpy as np
import pytest

import rpsnoise as rn
from tests.definition import GAMES, RULES, within

PAPER, HAWKS = rn.rock_scissors_paper(1.4), rn.catalogue["hawk-dove"]
DILEMMA, STAG = rn.catalogue["prisoner's dilemma"], rn.catalogue["stag hunt"]
CASES = [
    (rn.Model(PAPER, N=150), [0.2, 0.2, 0.6], 60),
    (rn.Model(PAPER, N=300), [0.2, 0.2, 0.6], 20),
    (rn.Model(PAPER, N=300), [0.8, 0.1, 0.1], 20),
    (rn.Model(PAPER, N=600), [0.02, 0.02, 0.96], 8),
    (rn.Model(PAPER, N=600), [0.02, 0.49, 0.49], 4),
    (rn.Model(PAPER, rn.Fermi(1), 300), [0.2, 0.2, 0.6], 10),
    (rn.Model(PAPER, rn.Logit(1), 240), [1, 0, 0], 3),
    (rn.Model(PAPER, rn.Logit(5), 240), [1, 0, 0], 5),
    (rn.Model(HAWKS, N=3000), [0.05, 0.95], 40),
    (rn.Model(HAWKS, rn.Logit(1), 3000), [1, 0], 3),
    (rn.Model(HAWKS, rn.Moran(0.1), 3000, 0.1), [0, 1], 20),
    (rn.Model(DILEMMA, N=3000), [0.95, 0.05], 30),
    (rn.Model(DILEMMA, rn.LocalUpdate(0.16), 3000), [0.7, 0.3], 4),
    (rn.Model(DILEMMA, rn.Fermi(1), 3000), [0.95, 0.05], 10),
    (rn.Model(DILEMMA, rn.Fermi(1), 3000), [2999, 1], 20),
    (rn.Model(DILEMMA, rn.Fermi(0.05), 3000), [0.95, 0.05], 100),
    (rn.Model(DILEMMA, rn.ExponentialMoran(1), 3000), [0.95, 0.05], 6),
    (rn.Model(DILEMMA, rn.Imitation(), 3000), [0.95, 0.05], 6),
    (rn.Model(STAG, rn.Fermi(1), 3000), [0.3, 0.7], 10),
    (rn.Model(GAMES["two"], rn.BestResponse(), 1000), [0.4, 0.6], 3),
    (rn.Model(GAMES["three"], RULES["aspiration"], 240), [1, 0, 0], 3),
]


@pytest.mark.parametrize(("model", "x0", "t_max"), CASES)
def test_a_transient_has_the_right_mean_spread_and_survival(model, x0, t_max):
    options = {"t_max": t_max, "points": 5, "progress": False}
    truth = rn.ensemble(model, x0, method="exact", **options)
    found = rn.ensemble(model, x0, method="leap", runs=100_000, seed=1, **options)
    scale = np.where(truth.std > 1e-4, truth.std, np.inf)
    mean, std = (
        (abs(a - b) / scale).max() for a, b in [(found.mean, truth.mean), (found.std, truth.std)]
    )
    survival = abs(found.survival - truth.survival).max()
    print(f"mean {mean:.1%}, s.d. {std:.1%}, survival {survival:.4f}")
    within(found.mean, found.mean_error, truth.mean, 3.5, bias=0.015 * truth.std + 1e-12)
    within(found.std, found.std_error, truth.std, 3.5, bias=0.02 * truth.std + 1e-12)
    within(found.survival, found.survival_error, truth.survival, 3.5, bias=0.005)
