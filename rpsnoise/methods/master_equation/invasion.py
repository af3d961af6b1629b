"""One mutant among residents, for every pair of types: fixation probabilities and times."""

from typing import NamedTuple

import numpy as np

from ...kernels import one_mutant
from ...model import rates
from ...model.model import Model
from ...model.rules import transitions
from ...model.user.changes import spread_states
from ...runtime import parallel
from ..existence import require_losses
from . import extended_range, lattice_rates, size_limits

_STATES_AT_ONCE = 2**14


class Invasions(NamedTuple):
    """Indexed by [resident, mutant]. The numbers are in extended range, (2, d, d), and are zero
    on the diagonal."""

    probability: np.ndarray
    """That the mutant takes over."""
    conditional_steps: np.ndarray
    """The mean steps until then, if it does."""
    steps: np.ndarray
    """The mean steps until it is lost or has taken over."""
    coexist: np.ndarray
    """(d, d): whether the two types have mixed states from which neither ever takes over."""


def _from_both_ends(
    model: Model, first: np.ndarray, second: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For some pairs of types: the three results of `one_mutant.fate`, and whether they coexist."""
    rising, falling = lattice_rates.along_edges(model, first, second)
    floor = np.logical_or.accumulate(falling[0] == 0, axis=1)
    found = np.empty((3, 2, 2 * len(first)))
    one_mutant.fate(rising, falling, *found)
    return found, (floor & (rising[0] == 0)).any(axis=1)


def invasions(model: Model) -> Invasions:
    """The fate of one mutant of each type among residents of each other. Mutation is left out."""
    require_losses(model)
    N, d = model.N, model.game.n_types
    # Many types take long, but no more memory. So only the size of one pair is limited.
    size_limits.require(f"the chain of one mutant among N = {N}", size_limits.cost_of_pairs(N, 2))
    model = model.replace(mu=0.0) if model.mu else model
    lattice_rates.require_digits(model)
    results, coexist = extended_range.pack(np.zeros((3, d, d))), np.zeros((d, d), dtype=bool)
    pairs, at_once = np.column_stack(np.triu_indices(d, 1)), max(1, _STATES_AT_ONCE // N)
    for done in range(0, len(pairs), at_once):
        parallel.report(done / len(pairs))
        first, second = pairs[done : done + at_once].T
        found, coexist[first, second] = _from_both_ends(model, first, second)
        results[:, :, np.append(first, second), np.append(second, first)] = found.swapaxes(0, 1)
    probability, conditional_steps, steps = results.swapaxes(0, 1)
    return Invasions(probability, conditional_steps, steps, coexist | coexist.T)


def neutral_times(model: Model) -> np.ndarray:
    """For each resident type, (d,), the generations that a mutant takes to fix if it behaves just
    like the residents. NaN if equals never copy each other, or not in proportion to their numbers.
    """
    d, pace = model.game.n_types, np.ones(model.game.n_types)
    payoff = rates.payoffs(model, np.eye(d)).diagonal()
    if model.rule.pairwise:
        pace = transitions.gamma(model.rule_data, payoff, payoff, pace) / (1 - model.own_share)
    elif model.rule.revises:
        x, changes = spread_states(2, d).T, ~np.eye(d, dtype=bool)
        for k in range(d):
            per_head = rates.picks_at(model, x, np.full(x.shape, payoff[k])).reshape(d, d, -1)
            per_pair = (per_head / x)[changes]
            pace[k] = per_pair.mean() if np.ptp(per_pair) <= 1e-9 * per_pair.max() else np.nan
    return (model.N - 1) / np.where(pace > 0, pace, np.nan)
