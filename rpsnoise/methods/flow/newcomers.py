"""Where the drift vanishes under a rule that brings absent types back.

A trace of mutation moves each fixed point that no absent type can invade to the inside, where one
search finds them all. Under a user's rule the flow may also keep to a face, so those are searched.
"""

import itertools
from functools import partial

import numpy as np

from ...model.model import Model
from ...model.rules.built_in import Fermi
from . import equilibria, jacobian, newton
from .jacobian import Local
from .newton import Roots

_TRACE, _RARE = 1e-30, 1e-13
_AT_A_TIE = 1e-8
"""How closely the steepest smooth rule locates a fixed point of a rule that jumps."""
_SAME = 1e-6
"""Searches of different faces may reach the same point, and at a kink they do so only roughly."""


def _with_trace(model: Model, x: np.ndarray) -> Local:
    (value, slope, noise), d = jacobian.drift(model, x), x.shape[1]
    noise = noise + jacobian.ROUNDING * _TRACE
    return Local(value + _TRACE * (1 - d * x), slope - d * _TRACE * np.eye(d), noise)


def _without_trace(model: Model, x: np.ndarray) -> np.ndarray:
    """The rare types at the frequencies at which they leave as fast as they arrive."""
    is_step = jacobian.strength(model) > equilibria.STEEPEST
    rare = x < (_AT_A_TIE if is_step else _RARE)
    if not rare.any():
        return x
    x = np.where(rare, 0, x) / x[~rare].sum()
    (arrivals,), (slope,), _ = jacobian.drift(model, x[None])
    decay = (slope[:, [x.argmax()]] - slope)[np.ix_(rare, rare)].diagonal()
    balance = arrivals[rare] / np.where(decay > 0, decay, np.inf)
    x[rare] = np.where(balance < _AT_A_TIE, balance, 0)  # a type that only ties stays absent
    return x / x.sum()


def _is_at_rest(model: Model, x: np.ndarray) -> np.ndarray:
    """Whether no absent type arises, for each state."""
    value, slope, noise = jacobian.drift(model, x)
    allowed = noise + 100 * jacobian.ROUNDING * abs(slope).max(axis=2) * (not model.arising.mu)
    return ((abs(value) <= allowed) | (x > 0)).all(axis=1)


def _on_boundary(model: Model, near: np.ndarray, effort: int) -> list[Roots]:
    d = model.game.n_types
    corners, no_twins = np.eye(d), np.zeros((d, d))
    found = [Roots(corners[_is_at_rest(model, corners)], corners[:0])]
    sizes = range(2, d if d <= equilibria.most_types(model) - 2 else 0)
    for face in (list(face) for n in sizes for face in itertools.combinations(range(d), n)):
        starts = newton.spread(len(face), effort * equilibria.number_of_starts(len(face)) // 4)
        inside = (near > 0).sum(axis=1) == (near[:, face] > 0).sum(axis=1)
        starts = np.vstack([near[inside & near[:, face].all(axis=1)], starts @ corners[face]])
        if len(starts := starts[_is_at_rest(model, starts)]):
            equations = partial(equilibria.drift_on_face, model, no_twins, face)
            roots = (x @ corners[face] for x in newton.search(equations, starts[:, face]))
            found.append(Roots(*(x[_is_at_rest(model, x)] if len(x) else x for x in roots)))
    return found


def fixed_points(model: Model, effort: int = 1) -> Roots:
    """All that are found. The search also starts where the types earn the same."""
    d = model.game.n_types
    near = np.eye(d)
    if d <= equilibria.most_types(plain := Model(model.game, Fermi())) - 3:
        points, continua = equilibria.without_mutation(plain)
        near = np.vstack([points, near, *continua])
    starts = np.vstack([near + _TRACE, near + 1e-3])
    inner = equilibria.search(
        model, lambda each: partial(_with_trace, each), starts, _TRACE, effort
    )
    found = [Roots(*(np.reshape([_without_trace(model, x) for x in xs], (-1, d)) for xs in inner))]
    if model.rule.user_function is not None:
        found = _on_boundary(model, near, effort) + found
    isolated, continuum = map(np.vstack, zip(*found, strict=True))
    kept = continuum
    for x in isolated:
        if not (abs(kept - x).max(axis=1) < _SAME).any():
            kept = np.vstack([kept, x])
    return Roots(kept[len(continuum) :], continuum)
