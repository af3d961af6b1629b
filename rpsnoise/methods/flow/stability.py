"""All fixed points of the flow, each with its eigenvalues and its kind."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...model import rates
from ...model.model import Model
from ...runtime import control
from ...runtime.refusals import TooManyTypes
from ...runtime.warning_classes import SearchWarning
from . import equilibria, jacobian, newcomers
from .continua import in_order, parts
from .newton import Roots, spread

_SEARCHED_WELL = 5
"""Up to this many types, the starts of a numerical search cover the simplex."""
_BEYOND_RANGE = 1e80
"""A rule may cap a growth rate that is above this, so it is reported as infinite."""


class Equilibrium(NamedTuple):
    """The fields of `analysis.fixed_points.FixedPoint`, which explains them."""

    x: np.ndarray
    eigenvalues: np.ndarray
    kind: str
    points: np.ndarray

    @property
    def is_stable(self) -> bool:
        """Whether small deviations decay exponentially."""
        return self.kind in ("stable node", "stable focus")


def _has_kink(model: Model, x: np.ndarray) -> bool:
    """Whether the secants towards the corners depend on their length, or fit no plane."""
    drift = partial(rates.drift, model)
    (long,), (short,) = (jacobian.by_differences(drift, x[None], 2.0**-n)[1] for n in (18, 22))
    return max(abs(long - short).max(), abs(short @ x).max()) > 1e-3 * abs(short).max() + 1e-5


def _is_switching(model: Model, x: np.ndarray) -> bool:
    """Whether the drift has no derivative, as where a type that is present ties with another."""
    if model.rule.revises and model.rule.user_function:
        return _has_kink(model, x)
    # A smooth rule counts as a step once its fixed points cannot be located within its slope.
    if jacobian.strength(model) <= (equilibria.STEEPEST if model.arising.any_type else 1e13):
        return False
    if model.rule.revises:  # only a tie for the best payoff matters, which may be the reviser's own
        return _has_kink(model, x)
    (value,), (slope,), _ = jacobian.payoffs(model, x[None])
    scale = abs(value).max() + abs(slope).max()
    ties = np.argwhere((abs(value[:, None] - value) <= 1e-8 * scale) & (x > 0))
    return any(np.ptp(slope[k] - slope[j]) > 1e-8 * scale for k, j in ties)


def _eigenvalues(model: Model, x: np.ndarray) -> np.ndarray:
    """The eigenvalues along the simplex, with parts below their error set to zero."""
    slope, common = jacobian.drift(model, x[None]).slope[0], x.argmax()
    (growth,), _, (noise,) = jacobian.growth(model, x[None])
    # Without mutation, the growth rate of each absent type is an eigenvalue. It is kept apart,
    # since it may be so large that its rounding error would hide all the others.
    apart = (x == 0) & (not model.arising.any_type)
    invasion = np.where(growth > _BEYOND_RANGE, np.inf, growth * (abs(growth) > 10 * noise))[apart]
    others = (np.arange(len(x)) != common) & ~apart
    reduced = (slope - slope[:, [common]])[others][:, others]
    if not np.isfinite(reduced).all() or np.isnan(invasion).any():
        return np.full(len(x) - 1, np.nan, complex)
    values = np.linalg.eigvals(reduced).astype(complex)
    size, noise = abs(slope[~apart][:, ~apart]).max(), noise[~apart].max()
    # Differences give derivatives to 8 digits, and a double root is only known to as many.
    error = 1e-13 * size + 10 * noise
    if not jacobian.has_closed_form(model):
        error = 1e-8 * size + min(1e8 * noise, 1e-7)
        if model.rule.revises:  # where the drift is flat, differences still feel its curvature
            error += 1e-8 * abs(rates.drift(model, spread(len(x), 16))).max()
    # Rounding splits a double eigenvalue by the root of the error.
    real = np.where(abs(values.real) > error, values.real, 0.0)
    imag = np.where(abs(values.imag) > error + 1e-6 * abs(real), values.imag, 0.0)
    return np.sort_complex(np.append(real + 1j * imag, invasion))[::-1]


def eigenvalues_within_face(model: Model, x: np.ndarray) -> np.ndarray:
    """Those of a fixed point among the types that are present; NaN if there is no derivative."""
    others = (x > 0) & (np.arange(len(x)) != x.argmax())
    slope = jacobian.drift(model, x[None]).slope[0]
    reduced = (slope - slope[:, [x.argmax()]])[others][:, others]
    if _is_switching(model, x) or not np.isfinite(reduced).all():
        return np.full(len(reduced), np.nan)
    values = np.linalg.eigvals(reduced)
    return np.where(abs(values.real) > 1e-8 * abs(reduced).max(), values, 0)


def _kind(eigenvalues: np.ndarray) -> str:
    real = eigenvalues.real
    if np.isnan(real).any():
        return "not differentiable"
    if real.max() > 0 > real.min():
        return "saddle"
    if not real.all() and real.max() > 0:
        return "unstable"
    if not real.all():
        return "centre" if eigenvalues.imag.all() and not real.any() else "degenerate"
    shape = "focus" if eigenvalues.imag.any() else "node"
    return f"{'stable' if real[0] < 0 else 'unstable'} {shape}"


def _eigenvalues_if_any(model: Model, x: np.ndarray) -> np.ndarray:
    if _is_switching(model, x):
        return np.full(len(x) - 1, np.nan, complex)
    return _eigenvalues(model, x)


def _describe(model: Model, points: np.ndarray, continuum: bool = False) -> Equilibrium:
    eigenvalues = _eigenvalues_if_any(model, points[0])
    if continuum:
        return Equilibrium(points[0], eigenvalues, "continuum", in_order(points))
    return Equilibrium(points[0], eigenvalues, _kind(eigenvalues), points)


def _can_be_invaded(model: Model, x: np.ndarray) -> bool:
    """Whether the types that are absent at x would grow from a small number."""
    (growth,), _, (noise,) = jacobian.growth(model, x[None])
    absent = x == 0
    if not (model.arising.any_type and absent.any()):
        return bool((growth > noise)[absent].any())
    slope = jacobian.drift(model, x[None]).slope[0]
    among_absent = (slope - slope[:, [x.argmax()]])[absent][:, absent]
    return bool(np.linalg.eigvals(np.nan_to_num(among_absent)).real.max() > noise.max())


def _adds_up(model: Model, isolated: np.ndarray) -> bool:
    """Whether the indices of the fixed points that no absent type can invade sum to one.

    They must (Hofbauer and Sigmund 1998, index theorem); a degenerate point leaves it open.
    """
    if jacobian.strength(model) > equilibria.STEEPEST:
        model = jacobian.softened(model, equilibria.STEEPEST if model.arising.any_type else 1.0)
    total, twins = 0.0, equilibria.twins_of(model) * model.arising.any_type
    for x in isolated:
        if model.rule.revises and model.rule.user_function and _has_kink(model, x):
            return True
        if _can_be_invaded(model, x):
            continue
        slope = equilibria.mixed_drift(model, twins, x[None]).slope[0]
        slope[x.argmax()] = -1
        if not (model.arising.any_type and x.all()) and not _eigenvalues(model, x).all():
            return True
        total += np.linalg.slogdet(-slope).sign if np.isfinite(slope).all() else np.nan
    return total == 1 or bool(np.isnan(total))


def _locate(model: Model, effort: int) -> tuple[np.ndarray, list[np.ndarray]]:
    if not model.arising.any_type:
        return equilibria.without_mutation(model, effort)
    search = newcomers.fixed_points if model.arising.by_rule else equilibria.with_mutation
    isolated, continuum = search(model, effort)
    return isolated, [continuum] if len(continuum) else []


def interior(model: Model) -> Roots:
    """The fixed points at which all types are present."""
    if model.arising.by_rule:
        return Roots(*(x[x.all(axis=1)] for x in newcomers.fixed_points(model)))
    if model.arising.any_type:
        return equilibria.with_mutation_inside(model)
    return equilibria.on_face(model, list(range(model.game.n_types)))


def all_equilibria(model: Model) -> list[Equilibrium]:
    """Continua first, then interior points, and corners last. Warns if some may be missing."""
    d, neutral = model.game.n_types, equilibria.is_neutral(model)
    mutates = model.arising.any_type
    if neutral and not mutates:
        return [_describe(model, equilibria.everywhere(d), continuum=True)]
    if not mutates and d > equilibria.most_types(model):
        raise TooManyTypes(
            f"fixed_points visits all 2^d − 1 faces when mu = 0, which for this kind of model "
            f"works up to {equilibria.most_types(model)} types, not {d}; use fewer types, "
            'or follow the flow with trajectory(method="ode")'
        )
    isolated, continua = _locate(model, 1)
    if not neutral and (mutates or not equilibria.is_solvable(model)):
        if not continua and not _adds_up(model, isolated):
            isolated, continua = _locate(model, 10)
        if not continua and not _adds_up(model, isolated):
            control.warn(
                "Fixed points may be missing: the indices of those found do not add up.",
                SearchWarning,
            )
        elif d > _SEARCHED_WELL:
            control.warn(
                f"With {d} types the search for fixed points may have missed some.", SearchWarning
            )
        if continua and model.arising.mu:
            control.warn(
                f"At mu = {model.mu:g} the drift is zero within rounding along a continuum; "
                "it may hide isolated fixed points, which a larger mu would show.",
                SearchWarning,
            )
    ordered = sorted(isolated, key=lambda x: (-np.count_nonzero(x), *(-x).round(9)))
    eigenvalues_at = partial(_eigenvalues_if_any, model)
    continua = [part for points in continua for part in parts(model, points, eigenvalues_at)]
    return [_describe(model, points, continuum=True) for points in continua] + [
        _describe(model, x[None]) for x in ordered
    ]
