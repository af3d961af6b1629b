"""Where the drift vanishes: on each face of the simplex that mutation does not lead out of."""

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import linprog
from scipy.sparse.csgraph import shortest_path

from ...model.inputs.simplex import lattice
from ...model.model import Model
from ...model.rates import payoffs
from ...runtime import control
from ...runtime.refusals import TooManyTypes
from . import jacobian, newton
from .jacobian import Local
from .newton import Roots

_SMOOTH = 30.0
"""Up to this strength of the Fermi rule, Newton's method converges from afar."""
STEEPEST = 1e10
"""The strength at which the Fermi rule stands in for imitation."""
_MOST_FACES = 255


def is_solvable(model: Model) -> bool:
    """Whether, without mutation, the fixed points solve linear equations."""
    return jacobian.is_linear(model) and model.rule.shortcuts.better_spreads


def _without_selection(model: Model) -> bool:
    if not model.rule.birth_death and model.mu == 1:
        return True
    return model.rule.shortcuts.better_spreads and model.rule.parameters.get("w") == 0


def most_types(model: Model) -> int:
    """The largest d for which all 2^d − 1 faces are visited in some seconds."""
    return 14 if is_solvable(model) else 8


def number_of_starts(d: int) -> int:
    """The number of starts, fewer where each is expensive."""
    return {2: 48, 3: 100, 4: 200, 5: 300}.get(d, max(6, min(300, 30_000 // d**2)))


def _balance(model: Model, face: list[int], x: np.ndarray) -> Local:
    """What vanishes at a fixed point inside a face, without mutation; x is on the face's types.

    Under a rule that claims it, the best-paid type grows unless all payoffs are equal.
    """
    full = np.zeros((len(x), model.game.n_types))
    full[:, face] = x
    by_payoff = model.rule.shortcuts.better_spreads
    value, slope, noise = (jacobian.payoffs if by_payoff else jacobian.growth)(model, full)
    value, slope, noise = value[:, face], slope[:, face][:, :, face], noise[:, face]
    if not by_payoff:
        return Local(value, slope, noise)
    common = np.arange(len(x)), x.argmax(axis=1), None
    return Local(value - value[common], slope - slope[common], noise + noise[common])


def is_balanced(model: Model, face: list[int], x: np.ndarray) -> bool:
    """Whether all the states x lie on the closed face and meet its equations."""
    if np.delete(x, face, axis=1).any():
        return False
    value, _, noise = _balance(model, face, x[:, face])
    return bool((abs(value) <= 1e3 * noise.max()).all())


def everywhere(d: int) -> np.ndarray:
    """Points that stand for a whole simplex, the centre first."""
    if d > 3:
        return np.vstack([newton.spread(d, 64), np.eye(d)])
    mesh = {2: 40, 3: 12}[d]
    return np.vstack([np.full(d, 1 / d), lattice(mesh, d) / mesh])


def _equal_payoffs(matrix: np.ndarray) -> Roots:
    """The x > 0 with Σx = 1 at which all rows of the matrix earn the same."""
    d = len(matrix)
    nothing = np.empty((0, d))
    rows = matrix[1:] - matrix[0]
    rows[abs(rows) <= jacobian.ROUNDING * abs(matrix[0])] = 0
    if not rows.any():
        return Roots(nothing, everywhere(d))
    size = abs(rows).max(axis=1, keepdims=True)
    system, target = np.vstack([np.ones(d), rows / np.where(size > 0, size, 1)]), np.eye(d)[0]
    left, singular, right = np.linalg.svd(system)
    rank = int((singular > 1e-13 * singular[0]).sum())
    if rank == d:
        x = np.linalg.solve(system, target)
        error = jacobian.ROUNDING * abs(np.linalg.inv(system)) @ abs(system) @ abs(x)
        return Roots(x[None] / x.sum() if (x > error).all() else nothing, nothing)
    x, free = right[:rank].T @ (left[0, :rank] / singular[:rank]), right[rank:]
    if abs(system @ x - target).max() > 1e-10:
        return Roots(nothing, nothing)
    # The solution farthest from the boundary: the largest t with x + c·free ≥ t.
    cost, limits = -np.eye(len(free) + 1)[-1], np.column_stack([-free.T, np.ones(d)])
    x = x + linprog(cost, limits, x, bounds=(None, None)).x[:-1] @ free
    if x.min() < 1e-12:
        return Roots(nothing, nothing)
    if len(free) == 1:
        rays, lengths = np.vstack([-free, free]).repeat(20, axis=0), np.tile(np.arange(1.0, 21), 2)
    else:
        random = np.random.default_rng(0)
        rays, lengths = random.normal(size=(80, len(free))) @ free, 20 * random.random(80) ** 0.5
    points = x + rays * (lengths / 20 / (-rays / x).max(axis=1))[:, None]
    return Roots(nothing, np.vstack([x, np.where(points > 1e-15, points, 0)]))


def on_face(model: Model, face: list[int], effort: int = 1) -> Roots:
    """The fixed points without mutation at which just the types of `face` are present."""
    size, embed = len(face), np.eye(model.game.n_types)[face]
    if size == 1:
        return Roots(embed, embed[:0])
    if _without_selection(model):
        found = Roots(np.empty((0, size)), everywhere(size))
    elif is_solvable(model):
        found = _equal_payoffs(model.game.data.table[np.ix_(face, face)])
    else:
        count = effort * number_of_starts(size) // (1 if len(embed.T) <= 5 else 4)
        found = newton.search(partial(_balance, model, face), newton.spread(size, max(count, 4)))
    return Roots(found.isolated @ embed, found.continuum @ embed)


def without_mutation(model: Model, effort: int = 1) -> tuple[np.ndarray, list[np.ndarray]]:
    """The isolated fixed points, and points of each continuum, which includes its own rim."""
    d = model.game.n_types
    isolated, continua = [np.empty((0, d))], list[tuple[list[int], np.ndarray]]()

    def is_rim(x: np.ndarray) -> bool:
        return any(is_balanced(model, face, x) for face, _ in continua)

    for size in range(d, 0, -1):
        for face in map(list, itertools.combinations(range(d), size)):
            control.check()
            points, continuum = on_face(model, face, effort)
            isolated += [x[None] for x in points if not is_rim(x[None])]
            if len(continuum) and not is_rim(continuum):
                continua.append((face, continuum))
    return np.vstack(isolated), [points for _, points in continua]


def is_neutral(model: Model) -> bool:
    """Whether selection is absent at every state."""
    d = model.game.n_types
    if _without_selection(model):
        return True
    if model.arising.by_rule:
        return False
    if is_solvable(model):
        return not np.ptp(model.game.data.table, axis=0).any()
    value, _, noise = _balance(model, list(range(d)), newton.spread(d, number_of_starts(d)))
    return bool((abs(value) <= noise).all())


def twins_of(model: Model) -> np.ndarray:
    """Twins are types whose payoffs are the same everywhere. x times this matrix is the change
    that makes twins equally common."""
    d = model.game.n_types
    if model.mutation is not None or model.rule.revises:  # either may favour one of the twins
        return np.zeros((d, d))
    value = payoffs(model, np.vstack([newton.spread(d, 16), np.eye(d)]))
    group = np.unique(value, axis=1, return_inverse=True)[1]
    same = group[:, None] == group
    return same / same.sum(axis=1) - np.eye(d)


def mixed_drift(model: Model, twins: np.ndarray, x: np.ndarray) -> Local:
    """The drift, with strong mutation added between twins.

    That moves no fixed point, since twins are equally common at each, but rounding no longer
    hides the point among all the other ways to split the twins.
    """
    value, slope, noise = jacobian.drift(model, x)
    if not twins.any():
        return Local(value, slope, noise)
    rate = abs(slope).max(axis=(1, 2))[:, None]
    noise = noise + jacobian.ROUNDING * rate * (x @ abs(twins))
    return Local(value + rate * (x @ twins), slope + rate[:, None] * twins, noise)


def drift_on_face(model: Model, twins: np.ndarray, face: list[int], x: np.ndarray) -> Local:
    """The `mixed_drift` of the types of a face, at their frequencies x."""
    if len(face) == model.game.n_types:
        return mixed_drift(model, twins, x)
    value, slope, noise = jacobian.drift(model, x @ np.eye(model.game.n_types)[face])
    return Local(value[:, face], slope[:, face][:, :, face], noise[:, face])


def _mutation_alone(model: Model) -> Roots:
    """The fixed points without selection: each closed class has one, and so is every mixture."""
    d, Q = model.game.n_types, model.arising.generator
    if model.mutation is None:
        return Roots(np.full((1, d), 1 / d), np.empty((0, d)))
    classes = model.arising.closed_classes
    points = np.zeros((len(classes), d))
    for x, types in zip(points, classes, strict=True):
        system = np.vstack([np.ones(len(types)), Q[np.ix_(types, types)].T[1:] / model.mu])
        x[types] = np.linalg.solve(system, np.eye(len(types))[0])
    if len(points) == 1:
        return Roots(points, points[:0])
    return Roots(points[:0], everywhere(len(points)) @ points)


def _search_with_mutation(model: Model, face: list[int], near: np.ndarray, effort: int) -> Roots:
    """The fixed points inside a face, on its types. Some starts are put beside those `near`."""
    rates = model.arising.generator[np.ix_(face, face)]
    typical = floor = float(rates.max())
    if model.mutation is not None:
        # A type may be several mutations away from the common ones.
        longest_chain = shortest_path(1.0 * (rates > 0), unweighted=True)
        steps = longest_chain[np.isfinite(longest_chain)].max()
        floor = max(float(rates[rates > 0].min()) ** steps, 1e-200)
    near = np.vstack([near + typical, near + typical**0.5])
    twins = twins_of(model)
    return search(
        model, lambda each: partial(drift_on_face, each, twins, face), near, floor, effort
    )


def search(
    model: Model,
    equations: Callable[[Model], newton.Equations],
    near: np.ndarray,
    floor: float,
    effort: int,
) -> Roots:
    """The roots of a model's equations, from starts all over the simplex and from those `near`."""
    d = near.shape[1]
    starts = newton.spread(d, effort * number_of_starts(d))
    starts = np.vstack([starts, near / near.sum(axis=1, keepdims=True)])
    goal = min(jacobian.strength(model), STEEPEST)
    if goal <= _SMOOTH:
        return newton.search(equations(model), starts, floor)

    def softened(strength: float) -> newton.Equations:
        return equations(jacobian.softened(model, strength))

    # A steep rule is approached in stages. A root near a tie of payoffs moves as 1/strength.
    known, strength = np.empty((0, d)), _SMOOTH / 3
    while True:
        fresh = starts if strength < 1e3 * effort or strength == goal else starts[:0]
        found = newton.search(softened(strength), np.vstack([known, fresh]), floor)
        if strength == goal:
            return found
        following = min(goal, strength * (3 if strength < 1e3 * effort else 30))
        x = np.vstack(found)
        nudged = newton.newton(softened(strength * 1.02), x, floor)
        shift = np.nan_to_num(nudged - x) / (1 - 1 / 1.02)
        known = np.maximum(x + shift * (1 - strength / following), x / 10)
        known, strength = known / known.sum(axis=1, keepdims=True), following


def _on_faces(model: Model, faces: list[list[int]], effort: int) -> Roots:
    """The fixed points with mutation at which just the types of one of the faces are present."""
    d, Q = model.game.n_types, model.arising.generator
    near = np.empty((0, d))
    if d <= most_types(model) - 3:
        # Rare mutation moves the fixed points only a little, and may put them next to a face.
        clonal = model if model.mutation is None else model.replace(mu=0.0)
        points, continua = without_mutation(clonal)
        near = np.vstack([points, np.eye(d), *continua])
    found = []
    for face in faces:
        if Q[face].any():
            roots = _search_with_mutation(model, face, near[:, face], effort)
            found.append(Roots(*(x @ np.eye(d)[face] for x in roots)))
        else:
            found.append(on_face(model, face, effort))
    return Roots(*map(np.vstack, zip(*found, strict=True)))


def with_mutation(model: Model, effort: int = 1) -> Roots:
    """The fixed points for μ > 0. All are interior, unless a mutation matrix spares some faces."""
    if is_neutral(model):
        return _mutation_alone(model)
    if (faces := model.arising.closed_faces(_MOST_FACES)) is None:
        raise TooManyTypes(
            f"this mutation matrix leaves over {_MOST_FACES} sets of types that can stay among "
            "themselves, too many to search for fixed points; follow the flow with "
            'trajectory(method="ode")'
        )
    return _on_faces(model, faces, effort)


def with_mutation_inside(model: Model) -> Roots:
    """The fixed points for μ > 0 at which all types are present."""
    if is_neutral(model):
        return Roots(*(x[x.all(axis=1)] for x in _mutation_alone(model)))
    return _on_faces(model, [list(range(model.game.n_types))], 1)
