"""Whether a sample of runs can give the mean time to absorption.

A mixture with the lifetime τ that is reached with the probability p adds p τ to the mean. If p is
too small for the sample to hold such runs, its mean and its error are both wrong. If τ is too long,
the runs that do get there never end.
"""

import math
from typing import NamedTuple

import numpy as np

from ...model.model import Model
from ..master_equation.edge_times import Edge
from . import mixtures, splitting
from .time_scales import per_model

_FEW_RUNS = 10
"""Fewer runs than this, and than a tenth of all, do not tell their own share of the mean."""
_UNLIKELY = 0.05
"""The chance of a run that outlasts the horizon, above which sampling is given up."""
_RELIABLE, _SLIP = 6.0, 0.35
"""Below exp(−_RELIABLE), the logarithm of a chance by splitting may be off by this share."""
_COSTLY_STAGE, _MANY_RUNS = 0.3, 5000
"""Where one stage of splitting may take more seconds, it is not worth it for fewer runs."""
_SHORTEST_WAIT = 10.0
"""No shorter lifetime, in generations, is worth a look."""


class LongRuns(NamedTuple):
    """What keeps a sample from giving the mean time; by default nothing."""

    hopeless: bool = False
    """Whether some run of the sample would probably outlast the `horizon`."""
    hidden_types: tuple[int, ...] = ()
    """Those that stay together in runs too rare to be sampled, if these matter for the mean."""
    log_hidden_time: float = -math.inf
    """The logarithm of the generations that such runs may add to the mean."""
    doubtful: bool = False
    """Whether their chance is so roughly known that they may not matter after all."""

    @property
    def is_hidden_for_sure(self) -> bool:
        """Whether there are such runs, and no doubt about them."""
        return bool(self.hidden_types) and not self.doubtful

    @property
    def spoil_the_sample(self) -> bool:
        """Whether they do so in either way, or may."""
        return self.hopeless or bool(self.hidden_types)


def horizon(model: Model) -> float:
    """The generations after which a run is given up, unless the user sets `t_max`."""
    return max(1e6, 100 * model.N) / (model.rule.constant_sum or 1)


def _log_rare(runs: int) -> float:
    """The chance below which an outcome is too rare for a sample of so many runs."""
    return math.log(min(_FEW_RUNS / runs, 0.1))


def _log_tolerance(runs: int, log_chance: np.ndarray | float) -> np.ndarray:
    """The share of the usual time that rare runs may add. It grows with the sample's own error,
    and with the number of them that the sample holds."""
    return np.log(max(0.005, 0.2 / math.sqrt(runs)) * (1 + runs * np.exp(log_chance)))


def _is_hopeless(model: Model, runs: int, log_chance: np.ndarray, log_time: np.ndarray) -> bool:
    """For runs that have these chances of lasting these times on average."""
    lifetimes_to_horizon = horizon(model) * np.exp(-np.maximum(log_time, 0))
    return bool((log_chance - lifetimes_to_horizon > math.log(_UNLIKELY / runs)).any())


def _of_two_types(model: Model, counts: np.ndarray, runs: int) -> LongRuns:
    """From the time that is spent at each count. So it also finds the long runs of mere drift."""
    types = tuple(np.flatnonzero(counts).tolist())
    edge = Edge(model, types, counts[types[1]])
    chances, stays = edge.log_chances(), edge.log_stays()
    hopeless = _is_hopeless(model, runs, chances, edge.log_times(only_reachable=True))
    rare = chances < _log_rare(runs)
    rarest_first = np.flatnonzero(rare)[np.argsort(chances[rare])]
    hidden, usual = np.logaddexp.accumulate(stays[rarest_first]), np.logaddexp.reduce(stays[~rare])
    if (hidden > usual + _log_tolerance(runs, chances[rarest_first])).any():
        return LongRuns(hopeless, types, float(hidden[-1]))
    return LongRuns(hopeless)


def _without_splitting(found: tuple[mixtures.Mixture, ...]) -> LongRuns:
    """If the chances are unknown, suspect only a mixture that lasts very long indeed."""
    longest = max(found, key=lambda each: each.rough_log_lifetime)
    if longest.rough_log_lifetime < math.log(1e6 * longest.settling_time()):
        return LongRuns()
    return LongRuns(False, longest.types, longest.rough_log_lifetime, doubtful=True)


def _of_more_types(model: Model, counts: np.ndarray, runs: int) -> LongRuns:
    """From each mixture's lifetime, and the chance of reaching it, perhaps by way of another."""
    x = counts / model.N
    # Even if it is reached only just too rarely, a shorter wait adds less than the tolerance.
    longer = max(float(_log_tolerance(runs, _log_rare(runs))) - _log_rare(runs), math.log(3))
    found = mixtures.among(model, tuple(np.flatnonzero(counts).tolist()))
    if found and runs < _MANY_RUNS:
        slowest = max(each.settling_time() for each in found)
        if splitting.stage_seconds(model, slowest) > _COSTLY_STAGE:
            return _without_splitting(found)
    found = tuple(each for each in found if each.log_lifetime > math.log(_SHORTEST_WAIT))
    if not found:
        return LongRuns()
    generations = max(each.settling_time() for each in found)
    usual = math.log(splitting.follow(model, x[None], generations).lengths.mean() + 1 / model.N)
    long_enough = min(usual + longer, math.log(horizon(model) / 30))
    found = tuple(each for each in found if each.log_lifetime > long_enough)

    chances: dict[mixtures.Mixture, float] = {}
    for mixture in found:
        longest = max(each.log_lifetime for each in found if {*each.types} <= {*mixture.types})
        needed = longest - usual - float(_log_tolerance(runs, -np.inf))
        deepest = max(needed / (1 - _SLIP), -_log_rare(runs))
        chance = mixture.log_chance_from(x, deepest)
        for before, reached in chances.items():
            # While it waits in one mixture, a population has many tries at the next.
            tries = max(before.log_lifetime - math.log(before.settling_time()), 0)
            if reached > max(chance + 1, -deepest) and {*mixture.types} <= {*before.types}:
                onward = mixture.log_chance_from(before.x, deepest + reached + tries)
                chance = max(chance, reached + min(onward + tries, 0))
        chances[mixture] = chance
        if chance >= _log_rare(runs):
            usual = float(np.logaddexp(usual, chance + mixture.log_lifetime))

    lifetimes = np.array([each.log_lifetime for each in chances])
    # A margin for the error of splitting.
    hopeless = _is_hopeless(model, runs, np.array([*chances.values()]), lifetimes + math.log(1.5))
    suspects = [LongRuns(hopeless)]
    for each, chance in chances.items():
        if -math.inf < chance < _log_rare(runs):
            added, slip = chance + each.log_lifetime, _SLIP * max(-chance - _RELIABLE, 0)
            if (excess := added - usual - _log_tolerance(runs, chance)) > -slip:
                suspects.append(LongRuns(hopeless, each.types, added + slip, bool(excess < slip)))
    return max(suspects, key=lambda each: (each.is_hidden_for_sure, each.log_hidden_time))


@per_model
def _from_counts(model: Model, counts: tuple[int, ...], runs: int) -> LongRuns:
    present = np.count_nonzero(counts)
    if present < 2:
        return LongRuns()
    return (_of_two_types if present == 2 else _of_more_types)(model, np.array(counts), runs)


def long_runs(model: Model, x0: np.ndarray, runs: int) -> LongRuns:
    """What long runs do to a sample from the frequencies x0. It depends on nothing else."""
    return _from_counts(model, tuple(splitting.whole(x0, model.N).tolist()), runs)
