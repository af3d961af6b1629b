"""The linear noise approximation as an answer: its fixed point, its error and its density."""

from typing import NamedTuple

import numpy as np

from ...model.inputs.simplex import lattice
from ...model.model import Model
from ...runtime import control
from ...runtime.refusals import Unresolved
from ...runtime.warning_classes import ApproximationWarning
from ..estimates import Distribution
from ..existence import lasting_types
from ..flow import attractors, jacobian
from ..flow.stability import Equilibrium
from . import linear_noise
from .linear_noise import LinearNoise

_MEAN_TOLERANCE = 0.005
_STD_TOLERANCE = 0.02  # relative


class Errors(NamedTuple):
    """Estimated errors of the linear noise's mean and standard deviation, each (d,)."""

    mean: np.ndarray
    std: np.ndarray


def stable_point(model: Model, points: list[Equilibrium], x0: np.ndarray | None) -> Equilibrium:
    """The one stable point among the fixed points, or the one that x0 leads to."""
    stable = [point for point in points if point.is_stable]
    if not stable:
        kinds = ", ".join(dict.fromkeys(point.kind for point in points)) or "none"
        raise Unresolved(
            "linear noise needs a stable fixed point at which the drift has a derivative, and this "
            f"model has none (its fixed points: {kinds}). Stronger mutation may make one"
        )
    if len(stable) == 1:
        return stable[0]
    if x0 is None:
        places = ", ".join(str(point.x.round(3).tolist()) for point in stable[:4])
        raise Unresolved(
            f"linear noise is about one stable fixed point, and this model has {len(stable)}: "
            f"{places:.200}. Pick one with x0"
        )
    return stable[attractors.reached_from(model, stable, x0)]


def errors(model: Model, noise: LinearNoise, points: list[Equilibrium]) -> Errors:
    """How far the linear noise may be off, while the population stays near its fixed point."""
    std = noise.std
    if not std.any():
        return Errors(std, std)
    try:
        correction = linear_noise.next_order(model, noise)
    except np.linalg.LinAlgError:
        return Errors(std, std)
    with np.errstate(all="ignore"):
        skewness = np.nanmax(abs(correction.mean) / std)
        small = max(correction.size, skewness**2)  # the parameter of the expansion
        cut_tail = np.exp(-(_standard_deviations_to_boundary(noise).min() ** 2) / 2)
        # The weights of these rougher terms were set by comparison with the master equation.
        beyond = 0.03 * correction.remainder + 0.5 * cut_tail + _beyond_a_tie(model, noise) + 1e-9
        mean_error = 1.5 * abs(correction.mean) + std * (small**1.5 + beyond)
        std_error = 1.5 * np.nan_to_num(abs(correction.variance) / (2 * std))
        std_error += std * (0.1 * small + 3 * small**2 + beyond)

    # No expansion sees the rare excursions to another fixed point, near which the flow is slow.
    others = np.array([x for point in points for x in point.points if (x != noise.x).any()])
    if len(others):
        others = others[(others[:, noise.x == 0] == 0).all(axis=1)]
        share = np.exp(-(linear_noise.distance(noise, others) ** 2) / 2)
        mean_error += share @ abs(others - noise.x)
        std_error += np.sqrt(std**2 + share @ (others - noise.x) ** 2) - std
    return Errors(np.minimum(mean_error, 1), np.minimum(std_error, 0.5))


def _beyond_a_tie(model: Model, noise: LinearNoise) -> float:
    """An allowance for the states with another best response, which no derivative sees."""
    if not (model.rule.revises and model.rule.steepness == np.inf):
        return 0.0
    (value,), (slope,), _ = jacobian.payoffs(model, noise.x[None])
    gap, change = value.max() - value, slope - slope[value.argmax()]
    variance = np.vecdot(change @ noise.covariance, change)
    varies = variance > 0
    return float(4 * np.exp(-(gap[varies] ** 2) / (2 * variance[varies])).sum())


def _standard_deviations_to_boundary(noise: LinearNoise) -> np.ndarray:
    return np.divide(noise.x, noise.std, out=np.full(len(noise.x), np.inf), where=noise.std > 0)


def warn_if_poor(model: Model, noise: LinearNoise, error: Errors) -> None:
    """Warn if the noise reaches the boundary, or is too large to be linear."""
    room, std = _standard_deviations_to_boundary(noise), noise.std
    if room.min() < 3:
        control.warn(
            f"At N = {model.N} the frequency of {model.game.labels[room.argmin()]!r} is only "
            f"{room.min():.2g} standard deviations above zero, so the noise is not linear and its "
            "distribution is no Gaussian.",
            ApproximationWarning,
        )
    elif (error.mean > _MEAN_TOLERANCE).any() or (error.std > _STD_TOLERANCE * std).any():
        control.warn(
            f"At N = {model.N} the noise is too large to be linear: the mean may be off by "
            f"{error.mean.max():.2g} and the spread by "
            f"{100 * (error.std[std > 0] / std[std > 0]).max():.2g} %.",
            ApproximationWarning,
        )


def _with_extinctions(
    model: Model, noise: LinearNoise, point: Equilibrium, error: Errors
) -> Errors:
    """Add the time that is spent far away after a type has died out, until mutation revives it."""
    rates = model.arising.generator
    np.fill_diagonal(rates, 0)
    room = _standard_deviations_to_boundary(noise)
    varies = np.isfinite(room)
    # A type dies out about as often as the Gaussian's tail reaches zero. It then stays away for
    # long only if fewer than about one mutant of it arrives in a generation.
    arrivals = model.N * (noise.x @ rates)[varies] + 1e-300
    if model.arising.by_rule:
        arrivals = np.maximum(arrivals, model.arising.mutants / len(rates))
    pace = max(abs(point.eigenvalues).max(), 0.1)
    share = min((pace * np.exp(-(room[varies] ** 2) / 2 - arrivals) / arrivals).sum(), 1)
    spread = np.sqrt(noise.std**2 + share / 4) - noise.std
    return Errors(np.minimum(error.mean + share, 1), np.minimum(error.std + spread, 0.5))


def _density(model: Model, noise: LinearNoise) -> tuple[np.ndarray, np.ndarray]:
    """The Gaussian on an even lattice, which is as fine as a picture needs."""
    d = len(noise.x)
    wanted = 4 / max(noise.std.min(), 1e-12)
    side = min(model.N, int(np.clip(wanted, *((2000, 100_000) if d == 2 else (300, 600)))))
    states = lattice(side, d) / side
    # A peak that is narrower than the lattice is widened to about one cell.
    variances, directions = np.linalg.eigh(noise.covariance[1:, 1:])
    offsets = (states - noise.x)[:, 1:] @ directions
    exponent = (offsets**2 / np.maximum(variances, (0.4 / side) ** 2)).sum(axis=1) / 2
    weights = np.exp(exponent.min() - exponent)
    return states, weights / weights.sum()


def stationary_state(model: Model, x0: np.ndarray | None) -> Distribution:
    """The stationary state as a Gaussian round the stable fixed point."""
    lasting, points = lasting_types(model), attractors.equilibria_of(model)
    point = stable_point(model, points, x0)
    noise = linear_noise.at(model, point.x)
    error = _with_extinctions(model, noise, point, errors(model, noise, points))

    doubt = None
    rivals = ("stable node", "stable focus", "not differentiable", "degenerate", "continuum")
    if np.delete(point.x, lasting).any():
        doubt = "some of its types get no mutants from the others, and will die out for good"
    elif any(other is not point and other.kind in rivals for other in points):
        doubt = "the flow has other fixed points that attract, or may"
    elif not attractors.attracts_from_afar(model, point, np.maximum(3 * noise.std, 0.01)):
        doubt = "not all paths of the flow reach it, as happens where there is a limit cycle too"
    if doubt is None:
        warn_if_poor(model, noise, error)
    else:
        control.warn(
            f"method='linear' describes a population that stays near {point.x.round(3).tolist()}, "
            f"but {doubt}. The long-run average may be quite different.",
            ApproximationWarning,
        )
    states, probability = _density(model, noise) if len(point.x) <= 3 else (None, None)
    return Distribution(point.x, error.mean, noise.std, error.std, states, probability)
