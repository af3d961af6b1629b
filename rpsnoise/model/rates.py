"""A model's payoffs, transition probabilities, drift, diffusion and noise, on plain arrays.

The states x, (..., d), must lie on the simplex: nothing here checks or rescales them. The methods
of `Model` with the same names explain each quantity, and read a user's input first.
"""

from typing import TYPE_CHECKING

import numpy as np

from .rules import transitions
from .rules.base import ALL_COPYING

if TYPE_CHECKING:
    from .model import Model


def payoffs(model: "Model", x: np.ndarray) -> np.ndarray:
    """π, (..., d)."""
    columns = x.reshape(-1, model.game.n_types).T
    return model.game.column_payoffs(columns, model.own_share).T.reshape(x.shape)


def prospects(model: "Model", x: np.ndarray) -> np.ndarray:
    """What an individual of each type would earn as each type, (..., d, d).

    With self-interaction that is the same for all, and the shape is (..., 1, d).
    """
    if model.self_interaction:
        return payoffs(model, x)[..., None, :]
    columns = x.reshape(-1, d := model.game.n_types).T
    return model.game.column_prospects(columns, model.own_share).T.reshape((*x.shape, d))


def picks_at(model: "Model", x: np.ndarray, earned: np.ndarray) -> np.ndarray:
    """What `transitions.pick` gives at the columns of x."""
    rule, (d, n) = model.rule_data, x.shape
    if transitions.has_prospects(rule):
        picks = model.game.column_prospects(x, model.own_share)
    else:
        picks = np.empty((d * max(rule.stride, 1), n))
    if not rule.pairwise:
        transitions.pick(rule, x, earned, picks)
    if rule.revises and rule.most_copying == ALL_COPYING:
        for k, j, place in np.argwhere((picks.reshape(d, d, n) > 0) & (x == 0))[:1]:
            raise ValueError(
                f"{model.rule} brings the absent type {model.game.labels[j]!r} back by T[{k}, {j}] "
                f"at x = {x[:, place].tolist()}. It brought no type back where it was tried when "
                "the model was made, so the methods take lost types to stay lost. Let it do so in "
                "a homogeneous population too, however rarely, and make the model again"
            )
    return picks


def rates(model: "Model", x: np.ndarray) -> np.ndarray:
    """T, (..., d, d). A ValueError names the first state at which it holds no probabilities."""
    d, rule = model.game.n_types, model.rule_data
    states = np.ascontiguousarray(x.reshape(-1, d).T)
    earned = model.game.column_payoffs(states, model.own_share)
    k, j = np.nonzero(~np.eye(d, dtype=bool))
    by_state = rule._replace(mutation=rule.mutation[..., None])  # to broadcast over the states
    with np.errstate(all="ignore"):
        picks = picks_at(model, states, earned)
        values = transitions.transition(by_state, states, earned, picks, k, j)
    valid = ((values >= -1e-12 * states[k]) & (values <= 1 + 1e-12)).all(axis=0)
    if not valid.all():
        raise ValueError(
            f"{model.rule} gives no valid probabilities at x = {states.T[~valid][0].tolist()}, "
            f"where the payoffs are {earned.T[~valid][0].tolist()}: use a smaller w or a "
            "larger baseline, or the Fermi rule"
        )
    T = np.zeros((states.shape[1], d, d))
    T[:, k, j] = np.maximum(values, 0).T  # at the limit of w, rounding can give -1e-17
    return T.reshape((*x.shape, d))


def drift(model: "Model", x: np.ndarray) -> np.ndarray:
    """A, (..., d)."""
    T = rates(model, x)
    return (T.mT - T).sum(axis=-1)


def diffusion(model: "Model", x: np.ndarray) -> np.ndarray:
    """B on all d types, (..., d, d)."""
    T = rates(model, x)
    exchange = (T + T.mT) / model.N  # the variance per generation of the flow between two types
    return exchange.sum(axis=-1)[..., None] * np.eye(x.shape[-1]) - exchange


def noise(model: "Model", x: np.ndarray) -> np.ndarray:
    """C, the symmetric square root of B on the first d − 1 types, (..., d − 1, d − 1)."""
    return square_root(diffusion(model, x))


def square_root(full: np.ndarray) -> np.ndarray:
    """C from B on all d types."""
    B, d = full[..., :-1, :-1], full.shape[-1]
    if d == 2:
        return np.sqrt(B)
    if d == 3:
        # The determinant as a sum of positive terms is exactly zero on an edge.
        xy, xz, yz = full[..., 0, 1], full[..., 0, 2], full[..., 1, 2]
        root = np.sqrt(xy * xz + xy * yz + xz * yz)[..., None, None]
        norm = np.sqrt(np.trace(B, axis1=-2, axis2=-1)[..., None, None] + 2 * root)
        return (B + root * np.eye(2)) / np.where(norm > 0, norm, 1)
    values, vectors = np.linalg.eigh(B)
    # On a face some eigenvalues are zero; the root of their rounding error would be 1e-8.
    values[values < d * np.finfo(float).eps * values[..., -1:]] = 0
    vectors = vectors * (np.diagonal(B, axis1=-2, axis2=-1) > 0)[..., None]
    C = (vectors * np.sqrt(values)[..., None, :]) @ vectors.mT
    return (C + C.mT) / 2
