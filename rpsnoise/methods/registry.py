"""All methods by name."""

from typing import Any

from ..model.inputs import checks
from .declaration import Solver
from .sampling.samplers import SAMPLERS, Sampler
from .solvers import SOLVERS

_ALL: tuple[Sampler | Solver, ...] = (*SAMPLERS, *SOLVERS)
METHODS = {method.name: method for method in _ALL}


def names_for(question: str) -> list[str]:
    """The methods that answer "trajectory", "absorption" or "stationary"."""
    return [name for name, method in METHODS.items() if method.answers(question)]


def method_for(question: str, name: Any) -> Sampler | Solver:
    """The method of this name, or an error that lists the question's methods."""
    also = [] if question == "trajectory" else ["auto"]
    return METHODS[checks.choice("method", name, [*also, *names_for(question)])]


def refuse_dt(solver: Solver, dt: object) -> None:
    """A solver has no time step to choose."""
    if dt is not None:
        raise ValueError(
            f"dt = {dt!r} has no meaning for {solver.name!r}, which has no time step to set"
        )
