"""Where a population is while it has lost no type, and how long that lasts."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..methods.choice import method_for
from ..methods.declaration import Solver
from ..methods.estimates import QuasiDistribution, with_logarithms
from ..model.model import Model
from ..runtime import parallel
from . import advice
from .choice import answer_by
from .model_check import check_model
from .result import warn_of_overflow, with_warnings
from .stationary import Stationary, is_rough
from .table import estimate, estimate_of_any_size


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class QuasiStationary(Stationary):
    """A population that has lost no type so far, as `quasi_stationary` returns it.

    Attributes
    ----------
    mean, std : numpy.ndarray, (d,)
        The mean and the standard deviation of each type's frequency.
    states : numpy.ndarray, (n, d)
        Frequencies: every state for "exact", and otherwise a mesh.
    probability, log_probability : numpy.ndarray, (n,)
        The probability of each of `states`, which is 0 where a type is absent; and its natural
        logarithm, which is finite also below the range of a float. Far out in the tail, the
        logarithms of "pde" are good to some per cent. Those of "exact" are NaN, with a warning,
        where rounding leaves them open.
    time, log_time : float
        The lifetime: the mean generations until a type is lost; and its natural logarithm. The
        wait is exponentially distributed.
    first_lost : numpy.ndarray, (d,)
        The probability that each type is the first to be lost.
    mean_error, std_error, time_error, log_time_error, first_lost_error
        The solver's estimates of its errors.
    model, method
        What gave this result.
    warnings : tuple of str
        The warnings of the calculation.

    Examples
    --------
    Under neutral drift all mixtures of two types are equally likely, and last N generations:

    >>> result = rn.quasi_stationary(rn.Model(rn.MatrixGame(np.zeros((2, 2))), N=5))
    >>> result.probability.round(6), round(result.time, 6)
    (array([0.  , 0.25, 0.25, 0.25, 0.25, 0.  ]), 5.0)
    """

    x0: None = None  # type: ignore[assignment]
    states: np.ndarray
    probability: np.ndarray
    log_probability: np.ndarray
    time: float
    time_error: float
    log_time: float
    log_time_error: float
    first_lost: np.ndarray
    first_lost_error: np.ndarray

    def _rows(self) -> list[list[str]]:
        last = ["lost first", *map(estimate, self.first_lost, self.first_lost_error)]
        rows = [[*row, cell] for row, cell in zip(super()._rows(), last, strict=True)]
        time = estimate_of_any_size(self.time, self.time_error, self.log_time, self.log_time_error)
        return [*rows, ["any", "", "", f"after {time} generations"]]

    def _data(self) -> dict[str, Any]:
        left_out = "log_probability", "t_max", "burn_in"
        return {name: column for name, column in super()._data().items() if name not in left_out}


def quasi_stationary(
    model: Model, method: str = "auto", *, threads: int | None = None, progress: bool | None = None
) -> QuasiStationary:
    """The distribution of a population given that it has lost no type so far, and its lifetime.

    After long enough, that distribution q forgets the start and keeps its shape, while populations
    lose a type at the rate 1/τ per generation. In each state X with all types present it solves
    Σ q(Y) T(Y → X) − q(X) Σ T(X → Y) = −q(X)/(N τ), where q is zero in all other states.

    Parameters
    ----------
    model : Model
        The population, with at least one individual for each type. With mutation, a type counts as
        lost when it is first absent, although it would return.
    method : str, default "auto"
        "auto" takes a solver that is quick and accurate, or else a slow one. "exact" solves the
        master equation, for a population whose states fit in memory. "pde" solves it on grids, for
        two or three types and a large N too.
    threads, progress
        As for `absorption`.

    Returns
    -------
    QuasiStationary
        With `mean`, `std`, the distribution, the lifetime `time`, and `first_lost`.

    Raises
    ------
    Refusal
        If the start decides the distribution, or if no solver can vouch for an answer. The start
        decides if some mixed states cannot be reached from others, as often under `Imitation`, or
        if two regions hold the population equally long. "pde" refuses several stable mixtures
        inside the simplex.

    Warns
    -----
    ResultWarning
        If the result may be off by more than its errors.

    See Also
    --------
    first_passage : The first extinction from a given start.
    stationary : The long run with mutation.

    Examples
    --------
    >>> result = rn.quasi_stationary(rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(w=1), N=1000))
    >>> result.mean.round(3), round(result.log_time, 1)
    (array([0.333, 0.667]), 165.7)
    """
    if isinstance(model, Model) and model.game.n_types > model.N:
        raise ValueError(
            f"N = {model.N} individuals cannot be of all {model.game.n_types} types at once, so "
            "there is no quasi-stationary state: raise N"
        )

    def ask(name: str) -> QuasiStationary:
        check_model(model)
        solver = method_for("quasi_stationary", name)
        assert isinstance(solver, Solver)
        solve = partial(solver.solve, "quasi_stationary", model, None)
        with advice.in_warnings("quasi_stationary", model, None, name):
            return solved(model, name, parallel.gather([solve], threads, progress)[0])

    answer = partial(answer_by, method, "quasi_stationary", model, None, ask, is_rough, ())
    with advice.in_refusals("quasi_stationary", model, None, failed=method):
        return with_warnings(answer)


def solved(model: Model, method: str, found: QuasiDistribution) -> QuasiStationary:
    """A solver's distribution as a result."""
    lifetime = with_logarithms({"log_time": found.log_time, "log_time_error": found.log_time_error})
    warn_of_overflow(lifetime["time"], found.log_time)
    probability = np.nan_to_num(np.exp(found.log_probability))
    fields = found._asdict() | lifetime
    return QuasiStationary(model=model, method=method, probability=probability, **fields)
