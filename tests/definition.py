"""The process written out from its definition, slowly, sharing no formula with the package.

A rule that is not written out here is taken by its own formula, one state at a time.
"""

import itertools
import math
from types import SimpleNamespace

import numpy as np

import rpsnoise as rn

MATRIX = [
    [0.3, 1.1, -0.6, 0.2],
    [-0.5, 0.4, 1.3, 0.0],
    [0.9, -0.7, 0.1, 0.6],
    [0.2, 0.8, -0.3, 0.5],
]


def in_group(focal, others):
    return 0.4 * others[0] * (focal != 0) - 0.3 * others[1] ** 2 * (focal == 2) + 0.1 * focal


def curved(x):
    return np.array([x[1] ** 2 - x[2], np.sin(3 * x[0]), 0.5 - x[0] * x[1]])


def reluctant(model, focal):
    return 0.7 / (1 + math.exp(focal - 2 * model))


def aspiration(x, payoffs, w, level):
    """Brings absent types back."""
    return np.outer(x / (1 + np.exp(w * (payoffs - level))), np.ones(len(x))) / (len(x) - 1)


def restless(x, payoffs):
    """Brings none back: the badly paid copy anyone, and more so if that type is common."""
    return np.outer(x / (1 + np.exp(2 * payoffs)), x * (1 + x) / 2)


GAMES = {
    "two": rn.MatrixGame([row[:2] for row in MATRIX[:2]]),
    "three": rn.MatrixGame([row[:3] for row in MATRIX[:3]]),
    "four": rn.MatrixGame(MATRIX),
    "group": rn.GroupGame(in_group, 3, 3),
    "function": rn.FunctionGame(curved, 3),
}
RULES = {
    "local": rn.LocalUpdate(0.2, alpha=0.8),
    "fermi": rn.Fermi(1.5),
    "imitation": rn.Imitation(),
    "proportional": rn.Proportional(1.5),
    "moran": rn.Moran(0.4),
    "linear": rn.LinearMoran(0.4),
    "exponential": rn.ExponentialMoran(0.7),
    "own": rn.PairwiseRule(reluctant),
    "logit": rn.Logit(1.5),
    "best": rn.BestResponse(),
    "aspiration": rn.TransitionRule(aspiration, {"w": 2, "level": 0.2}),
    "restless": rn.TransitionRule(restless),
}
MUTATION = [[0.2, 0.8, 0.0], [0.1, 0.0, 0.9], [0.5, 0.5, 0.0]]


def examples_of(kind):
    """Rules of this class that suit all of `GAMES`: those above, or else the default."""
    return [rule for rule in RULES.values() if type(rule) is kind] or [kind()]


def payoff(model, counts, i, player=None):
    """The mean over every way to draw co-players from a list of individuals. `player` is the
    present type of one who considers playing i."""
    game, d = model.game, len(counts)
    people = [kind for kind, count in enumerate(counts) for _ in range(count)]
    if not model.self_interaction and counts[player := i if player is None else player]:
        people.remove(player)
    if isinstance(game, rn.MatrixGame):
        return sum(game.matrix[i][j] for j in people) / len(people)
    if isinstance(game, rn.FunctionGame):
        return curved(np.bincount(people, minlength=d) / len(people))[i]
    size = game.group_size - 1
    if model.self_interaction:
        groups = list(itertools.product(people, repeat=size))
    else:
        groups = list(itertools.combinations(people, size))
    return sum(in_group(i, np.bincount(group, minlength=d)) for group in groups) / len(groups)


def copy_chance(rule, model, focal):
    match rule:
        case rn.LocalUpdate(w, alpha):
            return alpha * (0.5 + w * (model - focal))
        case rn.Fermi(w):
            return 1 / (1 + math.exp(-w * (model - focal)))
        case rn.Imitation():
            return 0.5 if abs(model - focal) < 1e-9 else float(model > focal)
        case rn.Proportional(b):
            return (b + model) / (2 * b + model + focal)
        case rn.PairwiseRule(gamma):
            return gamma(model, focal)
    return rule.formula(numbers_of(rule), *np.array([[model], [focal], [1.0]]))[0]


def numbers_of(rule):
    first, second = [*rule.parameters.values(), 0, 0][:2]
    return SimpleNamespace(first=first, second=second, tie=1e-9)


def births(rule, x, pi):
    """The probability that each type reproduces."""
    match rule:
        case rn.Moran(w):
            fitness = 1 - w + w * pi
        case rn.LinearMoran(w):
            fitness = 1 + w * (pi - x @ pi)
        case rn.ExponentialMoran(w):
            fitness = np.exp(w * pi)
        case _:
            out = np.empty((len(x), 1))
            rule.formula(numbers_of(rule), x[:, None], pi[:, None], out)
            return out[:, 0]
    return x * fitness / (x @ fitness)


def choices(model, counts, k):
    """The probability that an individual of type k who revises takes up each type."""
    rule, x, types = model.rule, np.array(counts) / model.N, range(len(counts))
    if isinstance(rule, rn.TransitionRule):
        pi = np.array([payoff(model, counts, i) for i in types])
        return rule.function(x, pi, **rule.parameters)[k] / x[k]
    pi = np.array([payoff(model, counts, i, player=k) for i in types])
    match rule:
        case rn.Logit(w):
            weights = np.exp(w * pi)
        case rn.BestResponse():
            weights = pi > pi.max() - 1e-9
        case _:
            return births(rule, x, pi)
    return weights / weights.sum()


def rates(model, counts):
    """T at a state of whole counts."""
    rule, N, mu, d = model.rule, model.N, model.mu, len(counts)
    present = [i for i in range(d) if counts[i]]
    pi = np.array([payoff(model, counts, i) if counts[i] else 0 for i in range(d)])
    becomes = (1 - np.eye(d)) / (d - 1) if model.mutation is None else np.array(model.mutation)
    T = np.zeros((d, d))
    if rule.revises:
        for k in present:
            T[k] = counts[k] / N * ((1 - mu) * choices(model, counts, k) + mu * becomes[k])
    elif not rule.pairwise:
        for parent, chance in enumerate(births(rule, np.array(counts) / N, pi)):
            for child, victim in itertools.product(range(d), present):
                inherits = (1 - mu) * (child == parent) + mu * becomes[parent, child]
                T[victim, child] += chance * inherits * counts[victim] / N
    else:
        for focal in present:
            T[focal] += counts[focal] / N * mu * becomes[focal]
            for other in present:
                meets = counts[focal] / N * counts[other] / (N if model.self_interaction else N - 1)
                T[focal, other] += (1 - mu) * meets * copy_chance(rule, pi[other], pi[focal])
    np.fill_diagonal(T, 0)
    return T


def brings_types_back(rule):
    """By the definition, and not by what the rule says of itself."""
    model = rn.Model(GAMES["three"], rule, 3)
    return any(rates(model, corner).any() for corner in 3 * np.eye(3, dtype=int))


def generator(model):
    """The master equation's matrix, on the states in lexicographic order."""
    N, d = model.N, model.game.n_types
    states = [s for s in itertools.product(range(N + 1), repeat=d) if sum(s) == N]
    Q = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        T = rates(model, state)
        for k, j in zip(*np.nonzero(T), strict=True):
            after = tuple(X - (i == k) + (i == j) for i, X in enumerate(state))
            Q[row, states.index(after)] = T[k, j]
    return Q - np.diag(Q.sum(axis=1))


def within(estimate, error, truth, sigmas=4.5, bias=0.0):
    """Assert that an estimate lies within some standard errors, and a known bias, of the truth."""
    off = np.abs(np.asarray(estimate) - truth)
    assert np.all(off <= sigmas * np.asarray(error) + bias), (estimate, error, truth)
