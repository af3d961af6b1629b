"""The fixed points of the deterministic flow, and how the flow behaves near each."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from ..methods.flow import equilibria, stability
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
        first, and NaN where the drift has no derivative.
    kind : str
        "stable node", "stable focus", "unstable node", "unstable focus", "saddle", "centre",
        "degenerate", "not differentiable" or "continuum".
    points : ndarray, (m, d)
        States that lie on the continuum; otherwise just `x`.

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

    def __repr__(self) -> str:
        x = ", ".join(f"{value:.6g}" for value in self.x)
        if self.kind == "continuum":
            return f"<continuum of fixed points through ({x})>"
        if self.kind == "not differentiable":
            return f"<fixed point at ({x}), not differentiable>"
        rates = ", ".join(f"{z if z.imag else z.real:.4g}" for z in self.eigenvalues)
        return f"<{self.kind} at ({x}), eigenvalues {rates}>"


class FixedPoints(list[FixedPoint], Tabular, Plottable):
    """A list of fixed points that knows its `model`, and so can be drawn and put in a table.

    The table has the `kind`, the frequencies `x[name]`, the complex `eigenvalue[0]` and so on
    (largest real part first, per generation), and the model's settings.
    """

    def __init__(self, points: Iterable[FixedPoint], model: Model) -> None:
        super().__init__(points)
        self.model = model

    def _columns(self) -> dict[str, Any]:
        labels = self.model.game.labels
        eigenvalues = np.reshape([point.eigenvalues for point in self], (-1, len(labels) - 1))
        data = {
            "kind": [point.kind for point in self],
            **by_type("x", labels, [point.x for point in self]),
            **{f"eigenvalue[{i}]": column for i, column in enumerate(eigenvalues.T)},
        }
        return with_settings(data, self.model, {})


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
        Interior points come first and corners last. A line or area of fixed points is one entry
        of the kind "continuum". The list also has `plot`, `to_frame` and `to_csv`.

    Raises
    ------
    ValueError
        If there are too many faces of the simplex to search. Without mutation that is beyond 14
        types for a matrix game, and beyond 8 otherwise.

    Warns
    -----
    SearchWarning
        If some points may be missing.

    References
    ----------
    Hofbauer and Sigmund (1998), Evolutionary Games and Population Dynamics.

    Examples
    --------
    >>> model = rn.Model(rn.MatrixGame([[-1, 2], [0, 1]], ["Hawk", "Dove"]))
    >>> rn.fixed_points(model)[0]
    <stable node at (0.5, 0.5), eigenvalues -0.1>
    """
    check_model(model)
    return FixedPoints([FixedPoint(*point) for point in stability.all_equilibria(model)], model)


def _interior(model: Model) -> np.ndarray | None:
    if model.arising.any_type:
        isolated, continuum = equilibria.with_mutation_inside(model)
    else:
        isolated, continuum = equilibria.on_face(model, list(range(model.game.n_types)))
    return isolated[0] if len(isolated) == 1 and not len(continuum) else None


_remembered = lru_cache(maxsize=256)(_interior)


def interior_fixed_point(model: Model) -> np.ndarray | None:
    """The fixed point at which all types are present, if the search finds just one."""
    # A user's function may read a variable that has changed since.
    x = (_interior if model.calls_user_function else _remembered)(model)
    return None if x is None else x.copy()
