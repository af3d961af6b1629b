"""How fast a model changes, which sets the step of the long-step samplers.

All of it is measured on the model's own rates, so it holds for any rule and game.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import lru_cache, wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...model import rates
from ...model.fingerprint import fingerprint
from ...model.games.kinds import MatrixGame
from ...model.model import Model
from ...model.rules.built_in import Fermi
from ...runtime import control
from ..flow import equilibria, jacobian, newcomers
from ..flow.newton import Roots

_STEP_TIMES_RATE = 0.9
"""The step, times the fastest rate of the flow."""
_STEP_TIMES_RELAXATION = 0.22
"""The step h, times the rate λ at which fluctuations die away or grow. Their standard deviation
comes out too large by (λ h)²/6, which is then below 1 %."""
_FALSE_DAMPING = 1e-3
"""The share of an oscillation's true damping, or of its noise, that the steps may add."""
_FREQUENT_MUTANTS = 3
"""From this μN on, mutation alone can keep a type common."""
_MOST_EDGES = 60
MOST_TYPES_SEARCHED = 8
"""With more, a numerical search for fixed points would take longer than the sample."""
_HIGHEST_BARRIER = 16
"""No run lasts long enough to escape from a coexistence with a higher barrier."""
_PIECES = 15
"""A line is cut into this many pieces, of which three are kept: a zoom by a factor of five."""
T = TypeVar("T")


class Coexistence(NamedTuple):
    """A fixed point that holds some types together, until the rarest is lost by chance."""

    rarest: float
    """The individuals of that type."""
    barrier: float
    """The loss takes about exp(barrier) relaxation times."""
    relaxation_time: float

    @property
    def diffusion_error(self) -> float:
        """The share by which the Langevin equation shortens that wait. It misjudges the odds of
        a birth against a death at the third order in their logarithm, 2 barrier/count."""
        return self.barrier**3 / (6 * self.rarest**2)


class TimeScales(NamedTuple):
    """Rates are per generation."""

    turnover: float
    """How often an individual changes its type in a mixed population: 1 under the Fermi rule and
    2 under the Moran rules. Neutral noise adds this many times x (1 − x)/N to the variance."""
    step: float
    """The longest step that follows the flow accurately, to two digits; it may be infinite."""
    coexistences: tuple[Coexistence, ...]
    """Those from which an escape may be seen at all."""
    fastest_rate: float
    """The steepest slope of the drift."""


def per_model(measure: Callable[..., T]) -> Callable[..., T]:
    """Remember what a function of a model, and of other hashable arguments, has returned."""

    @lru_cache(maxsize=1024)
    def remembered(function_values: str, *arguments: Any) -> T:
        return measure(*arguments)

    @wraps(measure)
    def ask(model: Model, *others: Any) -> T:
        # A user's function may read a variable that has changed since.
        return remembered(fingerprint(model) if model.calls_user_function else "", model, *others)

    return ask


def barrier(relaxation: float, rarest: float, turnover: float) -> float:
    """Roughly that of a `Coexistence`, from its slowest rate of relaxation."""
    return float(1.25 * relaxation * rarest / turnover)  # the factor fits hawk-dove games


def _turnover(model: Model) -> float:
    if model.rule.constant_sum:
        idle = model.mu - model.arising.mu  # the steps of a mutation that changes no type
        return max(model.rule.constant_sum * (1 - idle), 1e-12)
    d = model.game.n_types
    states = np.vstack([np.full(d, 1 / d), 0.1 / d + 0.9 * np.eye(d)[:8]])
    if model.arising.by_rule:  # one who takes up a type also adds to the noise of that type
        return max(2 * float((rates.rates(model, states).sum(axis=2) / states).max()), 1e-12)
    T = rates.rates(model.replace(mu=0.0) if model.arising.mu else model, states)
    per_head = (T.sum(axis=1) + T.sum(axis=2)) / (states * (1 - states))
    return max(float(per_head.max()), 1e-12)


def edges_by_selection(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """All pairs of types, those whose payoffs differ most first; and for each, whether the
    advantage changes sides between the two corners."""
    d = model.game.n_types
    at_corners = rates.payoffs(model, np.eye(d))
    invasion = at_corners - np.diag(at_corners)[:, None]  # [resident, mutant]
    k, j = np.triu_indices(d, 1)
    order = np.argsort(-abs(invasion[k, j]) - abs(invasion[j, k]), kind="stable")
    changes_sides = np.sign(invasion[k, j]) * np.sign(invasion[j, k]) > 0
    return np.column_stack([k, j])[order], changes_sides[order]


def _fastest_rate(model: Model) -> float:
    """The steepest secant of the drift along some edges and chords of the simplex.

    On each line the search zooms in where the drift is roughest, for as long as that reveals
    steeper slopes, down to one individual. So it also finds a small jump, such as imitation has
    where two payoffs tie. A spike that lies between two of the first points is missed.
    """
    d = model.game.n_types
    corners, random = np.eye(d), np.random.default_rng(0)
    lines = max(3, min(12, 20_000 // d**2))
    ends = corners[edges_by_selection(model)[0][:lines]]
    if d > 2:
        ends = np.vstack([ends, random.dirichlet(np.full(d, 1 / d + 0.1), (lines, 2))])
    fastest, before, every = 0.0, np.zeros(len(ends)), np.arange(len(ends))
    pieces = max(2 * _PIECES, 1000 // len(ends) if model.calls_user_function and d < 10 else 0)
    pieces = max(4, min(pieces, model.N // 4))  # a piece must hold some individuals
    # The first points crowd towards the ends, where a small count changes by large factors.
    near = 4.0 ** -np.arange(1, min(8, math.log(model.N / pieces, 4))) / pieces
    share = np.sort([*np.linspace(0, 1, pieces + 1), *near, *(1 - near)])[:, None]
    for _ in range(2 + int(math.log(min(model.N, 1e9), _PIECES / 3))):
        control.check()
        x = ends[:, None, 0] * (1 - share) + ends[:, None, 1] * share
        length = np.maximum(abs(np.diff(x, axis=1)).max(axis=2), 1 / model.N)
        secants = np.diff(rates.drift(model, x), axis=1) / length[:, :, None]
        slopes = abs(secants).max(axis=2)
        fastest = max(fastest, float(slopes.max()))
        if (slopes.max(axis=1) <= 1.2 * before + 1e-3 * fastest).all():
            break
        roughest = abs(np.diff(secants, 2, axis=1)).max(axis=2).argmax(axis=1)
        before = np.max([slopes[every, roughest + shift] for shift in range(3)], axis=0)
        ends = np.stack([x[every, roughest], x[every, roughest + 3]], axis=1)
        share = np.linspace(0, 1, _PIECES + 1)[:, None]
    return fastest


def _faces(model: Model) -> list[list[int]]:
    """The faces on which we look for fixed points: as many as can be searched in a moment."""
    d, is_linear = model.game.n_types, isinstance(model.game, MatrixGame)
    faces = [list(range(d))] if d <= (30 if is_linear else MOST_TYPES_SEARCHED) else []
    if d == 2 or model.arising.mutants >= _FREQUENT_MUTANTS:
        return faces
    edges, changes_sides = edges_by_selection(model)
    faces += (edges if d <= 8 and not is_linear else edges[changes_sides][:_MOST_EDGES]).tolist()
    if 3 < d <= (8 if is_linear else 4):
        faces += map(list, itertools.combinations(range(d), 3))
    return faces


@per_model
def _on_face(model: Model, face: tuple[int, ...]) -> Roots:
    return equilibria.on_face(model, list(face))


def balance_points(model: Model, face: tuple[int, ...]) -> Roots:
    """The fixed points on a face without mutation. Where the payoffs only decide who is copied,
    those are the states of equal payoffs, and the Fermi rule is the quickest to search."""
    control.check()
    return _on_face(
        model.replace(mu=0.0) if model.rule.revises else Model(model.game, Fermi()), face
    )


def _fixed_points(model: Model) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each fixed point without mutation: the counts of the types that are present, and the
    eigenvalues among those."""
    # Where nobody copies, every deviation is damped at the rate 1, which no step can falsify.
    if model.rule.steepness == math.inf or not model.rule.copies:
        return
    if not model.arising.rule_has_newcomers:
        points = [x for face in _faces(model) for x in balance_points(model, tuple(face)).isolated]
    elif model.arising.by_rule and model.game.n_types <= MOST_TYPES_SEARCHED:
        points = list(newcomers.fixed_points(model).isolated)
    else:
        points = []
    for x in points:
        face = np.flatnonzero(x)
        slope = jacobian.drift(model, x[None]).slope[0][np.ix_(face, face)]
        reduced = (slope - slope[:, -1:])[:-1, :-1]
        if len(face) > 1 and np.isfinite(reduced).all():
            yield model.N * x[face], np.linalg.eigvals(reduced)


@per_model
def time_scales(model: Model) -> TimeScales:
    """The time scales of a model. They depend on nothing else."""
    turnover, fastest = _turnover(model), _fastest_rate(model)
    if fastest < 1e-15:
        return TimeScales(turnover, math.inf, (), fastest)
    # Frequent mutation can hold common types in balance anywhere. Without it, only the fixed
    # points of selection can, and for many types we do not find all of those.
    d, mutants = model.game.n_types, model.arising.mutants
    if model.arising.by_rule or mutants >= _FREQUENT_MUTANTS or (mutants > 0 and d > 3):
        step = _STEP_TIMES_RELAXATION / fastest
    elif d > 2:
        # Near a cycle of corners, the error in a rate of decline is multiplied by the log of N.
        step = _STEP_TIMES_RATE * min(1, max(0.5, (3000 / model.N) ** 0.14)) / fastest
    else:
        step = _STEP_TIMES_RATE / fastest
    coexistences = []
    for counts, eigenvalues in _fixed_points(model):
        relaxation = -float(eigenvalues.real.max())
        step = min(step, _STEP_TIMES_RELAXATION / max(abs(eigenvalues.real).max(), 1e-300))
        height = barrier(relaxation, counts.min(), turnover)
        if 0 < height < _HIGHEST_BARRIER and mutants < 1:
            coexistences.append(Coexistence(float(counts.min()), height, 1 / relaxation))
        # A Runge–Kutta step h damps an oscillation of frequency ω at the rate ω (ω h)⁵/144. That
        # matters round a centre, which a large population circles for a very long time.
        for rate in eigenvalues[eigenvalues.imag > 0]:
            allowed = _FALSE_DAMPING * (abs(rate.real) + len(counts) * turnover / model.N)
            step = min(step, (144 * allowed / rate.imag) ** 0.2 / rate.imag)
    return TimeScales(turnover, float(f"{step:.2g}"), tuple(coexistences), fastest)
