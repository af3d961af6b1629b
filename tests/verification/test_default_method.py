"""The default method against `exact` and `pde`, over rules, games, sizes, starts and mutation.

Beyond its sampling error it must be within 0.005 in a probability or a mean frequency, 1 % in the
mean time and 2 % in a standard deviation, or else warn or refuse. No case is left out. Run with
-s for the counts.
"""

import collections
import itertools
import math
import time
from functools import partial

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.sampling import time_averages
from rpsnoise.methods.sampling.schemes import leaps
from rpsnoise.model.inputs.simplex import round_to_lattice
from rpsnoise.model.rules.built_in import ALL_RULES
from rpsnoise.runtime import control
from rpsnoise.runtime.refusals import NeverAbsorbs, Refusal, SeveralStationaryStates
from tests.definition import GAMES, brings_types_back, examples_of

CLASSICS = "prisoner's dilemma", "hawk-dove", "stag hunt", "volunteer's dilemma"
CLASSICS += "rock-scissors-paper", "repeated prisoner's dilemma", "voluntary public goods"
ALL_GAMES = [*(rn.catalogue[name] for name in CLASSICS), rn.rock_scissors_paper(0.8)]
ALL_GAMES += [GAMES["function"], GAMES["four"]]
BARRIERS = {
    rn.catalogue["collective risk"]: 1,
    rn.MatrixGame([[1, 0, 0], [0, 0, 3], [0, 3, 0]]): 0,
}
"""Games in which a mixture lies behind a barrier, with the type that resists the others."""
ALL_GAMES += BARRIERS
SIZES = 4, 30, 130, 300, 1000, 10_000
SIGMAS = 3.5
USUAL_BUDGET = time_averages._BUDGET_SECONDS
SECONDS = 0.2
"""Of estimated work for the runs of one case."""
PATIENCE = 3.0
"""Seconds after which a case counts as unanswered. Only runs that hardly ever end take so long."""


def models(kind, games=ALL_GAMES, sizes=SIZES, absorbing=False):
    """Each game at each size, under strong or weak selection and either convention by turns."""
    for number, (game, N) in enumerate(itertools.product(games, sizes)):
        if game.n_types > 3 and N > 30:  # no solver gives the truth
            continue
        random, examples = np.random.default_rng([number, ALL_RULES.index(kind)]), examples_of(kind)
        examples = [rule for rule in examples if not (absorbing and brings_types_back(rule))]
        rule = examples[number % len(examples)]
        plain = rn.Model(game, rn.Fermi(), N, self_interaction=N < 10 or random.random() < 0.6)
        weakness, bounds = random.choice([1, 0.3, min(1, 20 / N)]), rule.bounds(plain.payoff_range)
        if "w" in rule.parameters:
            strongest = min([2, *(0.99 * min(b.at_most, b.below) for b in bounds.values())])
            rule = rule.replace(w=strongest * weakness)
        elif bounds:
            rule = rule.replace(**{name: b.above + 0.5 / weakness for name, b in bounds.items()})
        yield random, plain.replace(rule=rule)


class Patience:
    """A flag that is set once a call has had its processor time."""

    def __init__(self):
        self.end = time.process_time() + PATIENCE

    def is_set(self):
        return time.process_time() > self.end


def attempt(question, model, x0, patience=None, **options):
    """The result, or the refusal, or None if the patience ran out."""
    try:
        with control.scope(patience):
            return question(model, x0, threads=1, progress=False, **options)
    except Refusal as refusal:
        return refusal
    except control.Cancelled:
        return None


def truth_of(question, model, x0=None):
    d = model.game.n_types if x0 is None else np.count_nonzero(x0)
    small = math.comb(model.N + d - 1, model.N) < 50_000
    return attempt(question, model, x0, method="exact" if small else "pde")


def cost_of_a_generation(model):
    scheme = leaps(model)
    moves = max(1 / scheme.dt, 600 / model.N) if scheme.has_long_steps else model.N / 2
    return moves * scheme.cost * 1e-9


class Count:
    def __init__(self):
        self.kinds, self.faults = collections.Counter(), []

    def add(self, found, truth, excess):
        """`excess` gives each error beyond the sampling error, as a share of its tolerance."""
        if found is None or isinstance(found, Refusal):
            kind = "no answer in time" if found is None else "refused"
        elif found.warnings:
            kind = "warned"
        elif isinstance(truth, NeverAbsorbs | SeveralStationaryStates):
            kind = "silently off"
        elif isinstance(truth, Refusal):
            kind = "answered, with no truth to compare"
        elif not all(np.max(each) <= 1 for each in excess(found, truth)):
            kind = "silently off"
        else:
            kind = "sampled and right" if found.seed is not None else "solved"
        self.kinds[kind] += 1
        if kind == "silently off":
            self.faults.append((found, truth))

    def close(self, title, most_warned=1 / 5):
        print(f"\n{title}: {self.kinds.total()} cases, {dict(self.kinds)}")
        assert self.faults == []
        assert self.kinds["warned"] <= most_warned * self.kinds.total()


def excess(found, truth, name, tolerance):
    error = SIGMAS * getattr(found, f"{name}_error") + getattr(truth, f"{name}_error")
    return (abs(getattr(found, name) - getattr(truth, name)) - error) / tolerance


def in_absorption(found, truth):
    if found.seed is None:  # a solver's time may be beyond the floats
        in_time = excess(found, truth, "log_time", 0.01)
    else:
        in_time = excess(found, truth, "time", 0.01 * truth.time)
    return excess(found, truth, "probability", 0.005), in_time


def in_stationary(found, truth, unseen=1e-9):
    in_spread = excess(found, truth, "std", np.maximum(0.02 * truth.std, unseen))
    return excess(found, truth, "mean", 0.005), in_spread


def starts(random, model):
    """A few mutants, the centre, and for more than two types one of each among the residents."""
    d, N = model.game.n_types, model.N
    mutant, resident = random.permutation(d)[:2]
    few = 1 if random.random() < 0.7 else min(8, N // 2)
    yield (N - few) * (np.arange(d) == resident) + few * (np.arange(d) == mutant)
    yield round_to_lattice(np.ones(d), N)
    if model.game in BARRIERS:
        resident = BARRIERS[model.game]
    if d > 2 or model.game in BARRIERS:
        yield 1 + (N - d) * (np.arange(d) == resident)


def affordable_runs(model, x0, truth):
    """For the usual runs, if a few show that these are short; else for the true mean time."""
    few = attempt(rn.absorption, model, x0, Patience(), runs=32, t_max=100, seed=0)
    mean = few.time if few and not few.unfinished else getattr(truth, "time", math.inf)
    return int(np.clip(SECONDS / cost_of_a_generation(model) / mean, 100, 100_000))


ABSORBING = [kind for kind in ALL_RULES if not all(map(brings_types_back, examples_of(kind)))]


@pytest.mark.parametrize("kind", ABSORBING, ids=lambda kind: kind.__name__)
def test_absorption(kind):
    count, by_name = Count(), Count()
    for method in ("leap", "ibs"):  # compiling must not try anyone's patience
        for _, model in models(kind, sizes=[1000], absorbing=True):
            attempt(rn.absorption, model, None, method=method, runs=1, t_max=0.01)
    for random, model in models(kind, absorbing=True):
        for x0 in starts(random, model):
            truth = truth_of(rn.absorption, model, x0)
            options = {"runs": affordable_runs(model, x0, truth), "seed": random}
            found = attempt(rn.absorption, model, x0, Patience(), **options)
            count.add(found, truth, in_absorption)
            if getattr(found, "method", "leap") != "leap":
                named = attempt(rn.absorption, model, x0, method="leap", t_max=100, **options)
                by_name.add(named, truth, in_absorption)
    count.close(f"absorption, {kind.__name__}")
    by_name.close("  'leap' by name, up to t_max = 100, where the default solved", most_warned=1)


def settled(model, random, monkeypatch, budgets):
    """A larger budget of work goes only to those that a smaller one does not settle."""
    for budget in budgets:
        monkeypatch.setattr(time_averages, "_BUDGET_SECONDS", budget)
        found = attempt(rn.stationary, model, None, seed=random)
        if isinstance(found, Refusal) or not found.warnings:
            break
    return found


@pytest.mark.parametrize("kind", ALL_RULES, ids=lambda kind: kind.__name__)
def test_stationary(kind, monkeypatch):
    count, may_bring_back = Count(), any(map(brings_types_back, examples_of(kind)))
    for random, model in models(kind, games=ALL_GAMES[: -len(BARRIERS)]):
        model = model.replace(mu=min(0.9, random.choice([0.01, 0.1, 1, 10, 100]) / model.N))
        if may_bring_back and brings_types_back(model.rule) and random.random() < 0.5:
            model = model.replace(mu=0)
        found = settled(model, random, monkeypatch, [USUAL_BUDGET / 20, USUAL_BUDGET])
        truth, quick = truth_of(rn.stationary, model), Count()
        quick.add(found, truth, in_stationary)
        if quick.faults:  # a short budget may miss rare excursions; the claim is for the usual one
            print(f"\noff with a twentieth of the work: {model}")
            found = settled(model, found.seed, monkeypatch, [USUAL_BUDGET])
        count.add(found, truth, in_stationary)
    count.close(f"stationary, {kind.__name__}")


@pytest.mark.parametrize("kind", ALL_RULES, ids=lambda kind: kind.__name__)
def test_stationary_with_zeros_in_the_mutation_matrix(kind, monkeypatch):
    """Mutation goes one way, round a cycle, or to the neighbours; it gets a short budget.

    A population may then sit in one corner, but for excursions so rare that no chain sees one.
    These can add a few thousandths to a standard deviation.
    """
    count = Count()
    for random, model in models(kind, sizes=[30, 200]):
        d = model.game.n_types
        up, down = np.eye(d, k=1), np.eye(d, k=-1)
        one_way = up + np.diag(np.arange(d) == d - 1)
        first_is_lost = up + down * (np.arange(d) > 0) + np.diag(np.arange(d) == d - 1)
        matrix = [one_way, first_is_lost, np.roll(np.eye(d), 1, 1), up + down][random.integers(4)]
        mu = random.choice([0.01, 0.1, 1, 10]) / model.N
        model = model.replace(mu=mu, mutation=matrix / matrix.sum(axis=1, keepdims=True))
        found = settled(model, random, monkeypatch, [USUAL_BUDGET / 20])
        count.add(found, truth_of(rn.stationary, model), partial(in_stationary, unseen=0.005))
    count.close(f"stationary with zeros, {kind.__name__}", most_warned=1 / 2)
