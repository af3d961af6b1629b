"""Where selection keeps types together: for how long, and how likely a population is to get there.

A mixture lies at a fixed point on an edge or a larger face, or on a cycle round one. Its lifetime
grows exponentially with N. For two types the numbers are exact, and for more they come from
`splitting`. Mutation is left out.
"""

import itertools
import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ...model import rates
from ...model.games.kinds import MatrixGame
from ...model.model import Model
from ..flow import jacobian
from ..master_equation.edge_times import Edge
from . import splitting
from .time_scales import balance_points, barrier, edges_by_selection, per_model, time_scales

_MOST_EDGES = 60
_MOST_MIXTURES = 9
"""Of those on edges, and of the others, that are followed; from five types on, a third of this."""
_MOST_FACES = {True: 220, False: 5}
"""Of three or more types: in a matrix game, and in a game whose fixed points need a search."""
_MOST_TYPES = {True: 30, False: 8}
"""The same for the types of one face."""
_PREFACTOR = 5.0
"""The part of the logarithm of a milder model's chance that does not grow with the barrier."""
_STALLED = -12.0
"""The logarithm of the largest chance of what no run has come any nearer to."""
_HASTE = 20.0
"""The weight, against the distance, of the frequency of the types that are to be lost first."""
_FEW = 10
"""So few individuals may die out by chance, though selection favours them."""


class _Settled(NamedTuple):
    """Runs from a mixture's fixed point, once they have spread as far as they will."""

    states: np.ndarray
    """Of those that still have all of its types."""
    generations: float
    lifetime: float
    """The mean generations until a type is lost; infinite if too few runs lost one."""


class Mixture:
    """Types that may stay together for long, at or round the frequencies x."""

    def __init__(self, model: Model, x: np.ndarray, log_lifetime: float | None = None) -> None:
        self.model, self.x = model, x
        self.types = tuple(np.flatnonzero(x).tolist())
        self._known_lifetime = log_lifetime
        self._settled_in: dict[Model, _Settled] = {}

    def distance(self, x: np.ndarray) -> np.ndarray:
        """The relative entropy of states (..., d); infinite if they lack one of the types."""
        own = self.x[list(self.types)]
        with np.errstate(divide="ignore"):
            return np.log(own / np.maximum(x[..., list(self.types)], 0)) @ own

    @cached_property
    def _growth_rates(self) -> np.ndarray:
        """Of small deviations from the fixed point."""
        return np.linalg.eigvals(_slope_within_face(self.model, self.x)).real

    @property
    def rough_log_lifetime(self) -> float:
        """A quick guess, from the slope of the flow alone. It misses cycles."""
        if self._known_lifetime is not None:
            return self._known_lifetime
        rarest, turnover = self.model.N * self.x[self.x > 0].min(), time_scales(self.model).turnover
        return barrier(-self._growth_rates.max(), rarest, turnover) + math.log(self.settling_time())

    @property
    def _relaxation(self) -> float:
        """The slowest rate at which the flow nears or leaves the fixed point."""
        turnover = time_scales(self.model).turnover
        if self.model.rule.steepness == np.inf:
            return turnover / 4
        return min(float(abs(self._growth_rates).min()), turnover / 2)

    def settling_time(self, model: Model | None = None) -> float:
        """The generations in which a few individuals can grow and settle here."""
        N = (model or self.model).N
        by_drift = 2 * N / time_scales(self.model).turnover
        return min((math.log(N) + 4) / max(self._relaxation, 1e-300), by_drift)

    def _settled(self, model: Model) -> _Settled:
        if model in self._settled_in:
            return self._settled_in[model]
        states = splitting.whole(self.x, model.N)[None] / model.N
        generations, lifetime = self.settling_time(model), math.inf
        for _ in range(6):
            paths = splitting.follow(model, states, generations)
            away = self.distance(paths.x)
            together = np.isfinite(away)
            if together[:, -1].any():
                states = paths.x[together[:, -1], -1]
            if (losses := np.count_nonzero(~together[:, -1])) >= splitting.RUNS / 8:
                lifetime = (together[:, 1:] @ np.diff(paths.t)).sum() / losses + paths.t[1]
                break
            halfway = np.searchsorted(paths.t, generations / 2)
            if np.median(away[:, -1]) <= 2 * np.median(away[:, halfway]):
                break
            generations *= 2
        self._settled_in[model] = _Settled(states, generations, lifetime)
        return self._settled_in[model]

    @cached_property
    def log_lifetime(self) -> float:
        """The logarithm of the mean generations until one of the types is lost."""
        if self._known_lifetime is not None:
            return self._known_lifetime
        at_least = 0.0
        for model, factor in (models := list(splitting.milder_models(self.model))):
            states, generations, lifetime = self._settled(model)
            if lifetime < math.inf:
                return max(math.log(lifetime), at_least)
            limit = math.inf if model is models[-1][0] else splitting.DEEPEST
            escape = splitting.chance(model, states, self.distance, generations, limit)
            at_least = max(at_least, factor * (math.log(generations) - escape.log))
            if escape.reached:
                break
        return at_least

    def _nearness(self, radius: float, first: np.ndarray, x: np.ndarray) -> np.ndarray:
        away, others = self.distance(x), x[..., self.x == 0].sum(axis=-1)
        return np.where((others == 0) & (away <= radius), np.inf, -away - _HASTE * (x @ first))

    def log_chance_from(self, x: np.ndarray, deepest: float) -> float:
        """The logarithm of the chance of getting here from the frequencies x. Below −`deepest`
        it may read −∞."""
        counts = splitting.whole(x, self.model.N)
        if not counts[list(self.types)].all():
            return -math.inf
        if len(self.types) == np.count_nonzero(counts) == 2:
            edge = Edge(self.model, self.types, counts[self.types[1]])
            here = abs(edge.counts - self.x[self.types[1]] * self.model.N).argmin()
            return float(edge.log_chances()[here])
        # Splitting follows one way. The other types may be lost on the way here, or all of them
        # first, or one of them first.
        best, others = self._after_early_losses(counts, deepest), (counts > 0) & (self.x == 0)
        singly = np.eye(len(x))[others] if others.sum() in (2, 3) else []
        for first in [0 * others, *([1 * others] if others.any() else []), *singly]:
            if best < -2:
                best = max(best, self._by_splitting(x, min(deepest, -best), first))
        return best

    def _after_early_losses(self, counts: np.ndarray, deepest: float) -> float:
        """The chance if the other types start with few individuals, and these die out at once."""
        others, x = (counts > 0) & (self.x == 0), counts / self.model.N
        if not 0 < counts[others].sum() <= min(_FEW, self.model.N / 4):
            return -math.inf
        T = rates.rates(self.model, x)
        deaths, births = T.sum(axis=1)[others], T.sum(axis=0)[others]
        if not deaths.all():
            return -math.inf
        log_loss = float(counts[others] @ np.log(deaths / (deaths + births)))
        rest = np.where(others, 0, counts)
        rest[rest.argmax()] += counts[others].sum()
        return log_loss + self.log_chance_from(rest / self.model.N, deepest + log_loss)

    def _by_splitting(self, x: np.ndarray, deepest: float, first: np.ndarray) -> float:
        """`first`, (d,), is 1 for the types that are to be lost first."""
        at_most, models = 0.0, list(splitting.milder_models(self.model))
        # After the model itself, go straight to one whose barriers are low enough to decide.
        decisive = [each for each in models[1:] if deepest / each[1] <= splitting.DEEPEST]
        for model, factor in [models[0], *(decisive or models[1:][-1:])]:
            settled = self._settled(model)
            radius = float(np.quantile(self.distance(settled.states), 0.75)) + 1 / model.N
            limit = math.inf if model is models[-1][0] else splitting.DEEPEST
            found = splitting.chance(
                model,
                splitting.whole(x, model.N)[None] / model.N,
                partial(self._nearness, radius, first),
                settled.generations,
                min(limit, deepest / factor + _PREFACTOR * (1 - 1 / factor)),
            )
            at_most = min(at_most, found.log + (factor - 1) * min(found.log + _PREFACTOR, 0))
            if found.reached:
                return at_most
            if at_most < -deepest:
                return -math.inf
            at_most = min(at_most, _STALLED)
        # Undecided, so the bound must do. Under a rule that jumps, there is no way.
        return -math.inf if self.model.rule.steepness == np.inf else at_most


def _slope_within_face(model: Model, x: np.ndarray) -> np.ndarray:
    slope = jacobian.drift(model, x[None]).slope[0][np.ix_(x > 0, x > 0)]
    return np.nan_to_num((slope - slope[:, -1:])[:-1, :-1], posinf=0, neginf=0)


def _on_edge(model: Model, types: tuple[int, ...]) -> Iterator[Mixture]:
    """Each count towards which selection leads from both sides. If there is none, the middle of
    an edge on which selection is so weak that chance keeps both types for long."""
    edge = Edge(model, types)
    selected = np.flatnonzero(abs(edge.log_odds) > 1e-13)
    gains = edge.log_odds[selected] > 0
    held, times = selected[:-1][gains[:-1] & ~gains[1:]], edge.log_times()
    if not len(held) and np.median(abs(edge.log_odds)) < 0.02:
        held = abs(edge.counts - model.N / 2).argmin(keepdims=True)
    for state in held[np.argsort(-times[held])[:4]]:
        x, share = np.zeros(model.game.n_types), edge.counts[state] / model.N
        x[list(types)] = 1 - share, share
        yield Mixture(model, x, float(times[state]))


@per_model
def within(model: Model, face: tuple[int, ...]) -> tuple[Mixture, ...]:
    """At the fixed points of three or more types, but for saddles, round which no cycle runs."""
    smooth = jacobian.softened(model, 1.0) if model.rule.steepness == np.inf else model
    points = list(balance_points(model, face).isolated) if len(face) <= model.N else []
    signs = [np.linalg.slogdet(-_slope_within_face(smooth, x)).sign for x in points]
    return tuple(Mixture(model, x) for x, sign in zip(points, signs, strict=True) if sign >= 0)


@per_model
def among(model: Model, types: tuple[int, ...]) -> tuple[Mixture, ...]:
    """The mixtures of some or all of these types, those of the most types first.

    In a large game the search is partial: it takes the face of all these types, the smallest
    other faces, and the edges on which both types can invade or can resist. Of the edges' mixtures
    and of the others it keeps the few that promise to last longest.
    """
    model = model.replace(mu=0.0) if model.arising.any_type else model
    is_matrix = isinstance(model.game, MatrixGame)
    by_size = (itertools.combinations(types, size) for size in range(3, len(types)))
    faces = list(itertools.islice(itertools.chain(*by_size), _MOST_FACES[is_matrix]))
    faces += [types] * (2 < len(types) <= _MOST_TYPES[is_matrix])
    edges, changes_sides = edges_by_selection(model)
    edges = edges[np.argsort(~changes_sides, kind="stable")]
    edges = edges[np.isin(edges, types).all(axis=1)][:_MOST_EDGES].tolist()
    larger = [each for face in faces for each in within(model, face)]
    pairs = [each for edge in edges for each in _on_edge(model, tuple(edge))]
    most = _MOST_MIXTURES if len(types) <= 4 else _MOST_MIXTURES // 3
    larger = sorted(larger, key=lambda each: -each.rough_log_lifetime)[:most]
    pairs = sorted(pairs, key=lambda each: -each.log_lifetime)[:most]
    return (*sorted(larger, key=lambda each: -len(each.types)), *pairs)
