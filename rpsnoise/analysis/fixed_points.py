"""The fixed points of the deterministic flow, and how the flow behaves near each."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from ..methods.flow import continua, nash, stability
from ..model.model import Model
from ..model.plottable import Plottable
from .model_check import check_model
from .table import Tabular, by_type, with_settings


@dataclass(frozen=True, eq=False)
class FixedPoint:
    """A state at which the drift vanishes, or a continuum of them, as `fixed_points` lists it.

    Attributes
    ----------
    x : ndarray, (d,)
        The frequencies; of a continuum, one of its points.
    eigenvalues : ndarray, (d − 1,)
        Those of the drift's Jacobian, per generation. They are complex, with the largest real part
        first, and NaN where the drift has no derivative. A part that is below its rounding error
        reads 0, and a rate above 1e80 reads inf.
    kind : str
        "stable node", "stable focus", "unstable node", "unstable focus", "saddle", "centre",
        "not differentiable" or "continuum". With an eigenvalue of zero it is "unstable" if another
        is positive, and "degenerate" if none is. A continuum that attracts in one part and repels
        in another is listed in these parts, each with the eigenvalues of its `x`.
    points : ndarray, (m, d)
        States that lie on the continuum; otherwise just `x`.
    nash : bool or None
        Whether it is a Nash equilibrium: no type earns more against it than it does itself.
    ess : bool or None
        Whether it is an evolutionarily stable strategy, against every mixed one. Both are about the
        game alone, so a point that mutation or logit choice has shifted is neither. None is
        undecided, as for a continuum that is Nash only in part. Both are None in a point that
        release 1.1 or earlier pickled.

    Examples
    --------
    >>> point = rn.fixed_points(rn.Model(rn.rock_scissors_paper(s=1.4)))[0]
    >>> point.kind, point.x.round(3)
    ('stable focus', array([0.5  , 0.333, 0.167]))
    """

    x: np.ndarray
    eigenvalues: np.ndarray
    kind: str
    points: np.ndarray = field(repr=False)
    nash: bool | None = None
    ess: bool | None = None

    def __repr__(self) -> str:
        x = ", ".join(f"{value:.6g}" for value in self.x)
        if self.kind == "continuum":
            return f"<{kind_in_words(self)} of fixed points through ({x}){verdict(self)}>"
        if self.kind == "not differentiable":
            return f"<fixed point at ({x}), not differentiable{verdict(self)}>"
        rates = ", ".join(f"{z if z.imag else z.real:.4g}" for z in self.eigenvalues)
        return f"<{self.kind} at ({x}), eigenvalues {rates}{verdict(self)}>"


def kind_in_words(point: FixedPoint) -> str:
    """Its `kind`, and for a continuum whether it attracts or repels."""
    if point.kind != "continuum":
        return point.kind
    return ["", "repelling ", "attracting "][continua.tendency(point.eigenvalues)] + point.kind


def verdict(point: FixedPoint) -> str:
    """What game theory says of it, to follow its other attributes; empty if it is neither."""
    return ", Nash" * bool(point.nash) + ", ESS" * bool(point.ess)


class FixedPoints(list[FixedPoint], Tabular, Plottable):
    """A list of fixed points that knows its `model`, and so can be drawn and put in a table.

    The table has the `kind`, the frequencies `x[name]`, the complex `eigenvalue[0]` and so on
    (largest real part first, per generation), `nash`, `ess`, and the model's settings.
    """

    def __init__(self, points: Iterable[FixedPoint], model: Model) -> None:
        super().__init__(points)
        self.model = model

    def _data(self) -> dict[str, Any]:
        labels = self.model.game.labels
        eigenvalues = np.reshape([point.eigenvalues for point in self], (-1, len(labels) - 1))
        return {
            "kind": [point.kind for point in self],
            **by_type("x", labels, [point.x for point in self]),
            **{f"eigenvalue[{i}]": column for i, column in enumerate(eigenvalues.T)},
            "nash": [point.nash for point in self],
            "ess": [point.ess for point in self],
        }

    def _columns(self) -> dict[str, Any]:
        return with_settings(self._data(), self.model, {})


def fixed_points(model: Model) -> FixedPoints:
    """All states at which an infinite population would stay: the solutions of A(x) = 0.

    A is the drift, `model.drift`. The eigenvalues of its Jacobian say whether a small deviation
    from such a state grows or decays.

    Parameters
    ----------
    model : Model
        Its mutation is included. N matters only without self-interaction.

    Returns
    -------
    list of FixedPoint
        Interior points come first and corners last. A line or area of fixed points has the kind
        "continuum". The list also has `plot`, `to_frame` and `to_csv`.

    Raises
    ------
    ValueError
        If there are too many faces of the simplex to search. Without mutation that is beyond 14
        types where the list is complete (see Notes), and beyond 8 otherwise. A mutation matrix may
        leave up to 255 faces that no mutation leads out of.

    Warns
    -----
    SearchWarning
        If some points may be missing.

    Notes
    -----
    The list is complete for a matrix game with self-interaction and without mutation, under a
    built-in rule of imitation or birth. Otherwise it comes from Newton's method, checked by the
    index theorem. A missed pair of points with opposite indices passes that check without a
    warning, which matters for payoffs with many ups and downs.

    A point is "not differentiable" at a kink of your own T, at a tie under a rule that jumps or is
    as steep within rounding, and in a corner without fitness under `Moran`.

    References
    ----------
    Hofbauer and Sigmund (1998), Evolutionary Games and Population Dynamics.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame([[-1, 2], [0, 1]], ["Hawk", "Dove"]))
    >>> rn.fixed_points(model)[0]
    <stable node at (0.5, 0.5), eigenvalues -0.1, Nash, ESS>
    """
    check_model(model)
    found = stability.all_equilibria(model)
    verdicts = nash.verdicts(model.game, [point.points for point in found])
    return FixedPoints((FixedPoint(*a, *b) for a, b in zip(found, verdicts, strict=True)), model)


def _interior(model: Model) -> np.ndarray | None:
    isolated, continuum = stability.interior(model)
    return isolated[0] if len(isolated) == 1 and not len(continuum) else None


_remembered = lru_cache(maxsize=256)(_interior)


def interior_fixed_point(model: Model) -> np.ndarray | None:
    """The fixed point at which all types are present, if the search finds just one."""
    # A user's function may read a variable that has changed since.
    x = (_interior if model.calls_user_function else _remembered)(model)
    return None if x is None else x.copy()
