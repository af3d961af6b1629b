"""The default method against `exact` and `pde`, over rules, games, sizes, starts and mutation.

Beyond its sampling error it must be within 0.005 in a probability or a mean frequency, 1 % in the
mean time and 2 % in a standard deviation, or else warn. Run with -s for the counts.
"""

import itertools
import math

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.sampling import time_averages
from rpsnoise.methods.sampling.schemes import leaps
from rpsnoise.model.inputs.simplex import round_to_lattice
from rpsnoise.model.rules.built_in import ALL_RULES
from rpsnoise.runtime import control
from rpsnoise.runtime.refusals import Refusal
from tests.definition import GAMES, example_of

CLASSICS = "prisoner's dilemma", "hawk-dove", "stag hunt", "volunteer's dilemma"
CLASSICS += "rock-scissors-paper", "repeated prisoner's dilemma", "voluntary public goods"
ALL_GAMES = [*(rn.catalogue[name] for name in CLASSICS), rn.rock_scissors_paper(0.8)]
ALL_GAMES += [GAMES["function"], GAMES["four"]]
SIZES = 4, 30, 130, 300, 1000, 10_000
SIGMAS = 3.5
USUAL_BUDGET = time_averages._BUDGET_SECONDS
SECONDS = 0.2
"""Of estimated work for the runs of one case."""


def models(kind):
    """Each game at each size, under strong or weak selection and either convention by turns."""
    for number, (game, N) in enumerate(itertools.product(ALL_GAMES, SIZES)):
        if game.n_types > 3 and N > 30:  # no solver gives the truth
            continue
        random, rule = np.random.default_rng([number, ALL_RULES.index(kind)]), example_of(kind)
        plain = rn.Model(game, rn.Fermi(), N, self_interaction=N < 10 or random.random() < 0.6)
        weakness, bounds = random.choice([1, 0.3, min(1, 20 / N)]), rule.bounds(plain.payoff_range)
        if "w" in rule.parameters:
            strongest = min([2, *(0.99 * min(b.at_most, b.below) for b in bounds.values())])
            rule = rule.replace(w=strongest * weakness)
        elif bounds:
            rule = rule.replace(**{name: b.above + 0.5 / weakness for name, b in bounds.items()})
        yield random, plain.replace(rule=rule)


def truth_of(question, model, x0=None):
    small = math.comb(model.N + model.game.n_types - 1, model.N) < 50_000
    try:
        with control.scope():
            return question(model, x0, method="exact" if small else "pde", progress=False)
    except Refusal:
        return None


def cost_of_a_generation(model):
    scheme = leaps(model)
    moves = max(1 / scheme.dt, 600 / model.N) if scheme.has_long_steps else model.N / 2
    return moves * scheme.cost * 1e-9


class Count:
    def __init__(self):
        self.cases = self.long = self.warned = self.unaffordable = self.without_truth = 0
        self.faults, self.reasons = [], []

    def add(self, found, excess):
        """`excess` is each error beyond the sampling error, as a share of its tolerance."""
        self.cases += 1
        self.long += leaps(found.model).has_long_steps
        self.warned += bool(found.warnings)
        self.reasons += [message.category.__name__ for message in found.warnings]
        if not found.warnings and max(map(np.max, excess)) > 1:
            self.faults.append((found.model, found.x0, excess))

    def close(self, title):
        print(
            f"\n{title}: {self.cases} cases, {self.long} in long steps, {self.warned} warned "
            f"{sorted(set(self.reasons))}, {len(self.faults)} silently off; left out: "
            f"{self.unaffordable} too slow to sample, {self.without_truth} without a truth"
        )
        assert self.faults == []
        assert self.warned < self.cases / 5


def excess(found, truth, name, tolerance):
    error = SIGMAS * getattr(found, f"{name}_error") + getattr(truth, f"{name}_error")
    return (abs(getattr(found, name) - getattr(truth, name)) - error) / tolerance


@pytest.mark.parametrize("kind", ALL_RULES, ids=lambda kind: kind.__name__)
def test_absorption(kind):
    count = Count()
    for random, model in models(kind):
        d, N = model.game.n_types, model.N
        mutant, resident = random.permutation(d)[:2]
        few = 1 if random.random() < 0.7 else min(8, N // 2)
        invasion = (N - few) * (np.arange(d) == resident) + few * (np.arange(d) == mutant)
        for x0 in (invasion, round_to_lattice(np.ones(d), N)):
            if (truth := truth_of(rn.absorption, model, x0)) is None:
                count.without_truth += 1
                continue
            runs = int(min(100_000, SECONDS / cost_of_a_generation(model) / truth.time))
            if runs < 500 or np.nanmax(truth.conditional_time) > 5e4:
                count.unaffordable += 1
                continue
            with control.scope():
                found = rn.absorption(model, x0, runs=runs, seed=random, threads=1, progress=False)
            in_time = excess(found, truth, "time", 0.01 * truth.time)
            count.add(found, [excess(found, truth, "probability", 0.005), in_time])
    count.close(f"absorption, {kind.__name__}")


@pytest.mark.parametrize("kind", ALL_RULES, ids=lambda kind: kind.__name__)
def test_stationary(kind, monkeypatch):
    count = Count()
    for random, model in models(kind):
        model = model.replace(mu=min(0.9, random.choice([0.01, 0.1, 1, 10, 100]) / model.N))
        if (truth := truth_of(rn.stationary, model)) is None:
            count.without_truth += 1
            continue
        # The usual budget of work goes only to those that a twentieth of it does not settle.
        for budget in (USUAL_BUDGET / 20, USUAL_BUDGET):
            monkeypatch.setattr(time_averages, "_BUDGET_SECONDS", budget)
            with control.scope():
                found = rn.stationary(model, seed=random, threads=1, progress=False)
            if not found.warnings:
                break
        in_spread = excess(found, truth, "std", 0.02 * truth.std)
        count.add(found, [excess(found, truth, "mean", 0.005), in_spread])
    count.close(f"stationary, {kind.__name__}")
