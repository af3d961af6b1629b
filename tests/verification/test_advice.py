"""Each piece of advice, followed, in models drawn from a wide grid. Run with `pytest -s`."""

from collections import Counter

import numpy as np
import pytest

import rpsnoise as rn
from tests.definition import GAMES, RULES
from tests.following_advice import follow, refusal_of, solvers_that_answer

CATALOGUE = "hawk-dove", "stag hunt", "three-way coordination"
ALL_GAMES = [
    *GAMES.values(),
    *(rn.catalogue[name] for name in CATALOGUE),
    *map(rn.rock_scissors_paper, (0.8, 1.4)),
    rn.MatrixGame(np.random.default_rng(5).random((5, 5))),
]
CALLS = [
    *((rn.absorption, {"method": method}) for method in ("exact", "pde")),
    *((rn.stationary, {"method": method}) for method in ("exact", "pde", "linear", "rare")),
    (rn.fluctuations, {}),
]


def random_model(random):
    while True:
        game, rule = random.choice(ALL_GAMES), random.choice(list(RULES.values()))
        # The sizes leave out the lattices that fit but take minutes.
        N = random.choice([6, 20, 100_000] + [120] * (game.n_types < 4))
        mutation = random.choice([None, None, None, "cycle", "none"])
        shift = {"cycle": 1, "none": 0}.get(mutation)
        matrix = None if shift is None else np.roll(np.eye(game.n_types), shift, axis=1)
        try:
            return rn.Model(game, rule, N, random.choice([0, 0, 1e-8, 1e-3, 0.1]), True, matrix)
        except ValueError:  # the rule is too strong for this game
            continue


@pytest.mark.parametrize("seed", range(8))
def test_advice_leads_to_an_answer_and_none_is_withheld(seed):
    random, counts = np.random.default_rng(seed), Counter()
    for _ in range(8):
        model, followed = random_model(random), set()
        for question, options in CALLS:
            refusal = refusal_of(question, model, **options)
            if refusal is None or refusal.advice in followed:
                continue
            followed.add(refusal.advice)
            found = follow(refusal, question, model)
            counts[found.method if found else "none"] += 1
            if found is None and "seconds" not in refusal.advice:
                asked = rn.stationary if model.arising.any_type else rn.absorption
                if question is not rn.fluctuations or model.arising.any_type:
                    assert not solvers_that_answer(asked, model), (model, refusal)
    print(dict(counts))
    assert counts.total() > counts["none"]
