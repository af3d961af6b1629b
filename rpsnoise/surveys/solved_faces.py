"""The solvers that a panel can afford, and their solutions for all starts on a face.

These are held, so that a moved probe costs nothing.
"""

from collections.abc import Hashable, Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.absorption import Absorption, absorption, solved
from ..analysis.result import with_warnings
from ..methods.choice import PANEL, Effort, candidates, method_for
from ..methods.declaration import Solver
from ..methods.estimates import Field
from ..methods.master_equation.size_limits import cost
from ..model.fingerprint import fingerprint
from ..model.model import Model
from .cache import held

BUDGET = 3.0
"""Processor seconds for one solve."""


def solvers(
    question: str, model: Model, effort: Effort = PANEL, x0: ArrayLike | None = None
) -> list[Solver]:
    """The candidates that have no sampling error, best first."""
    return [each for each in candidates(question, model, effort, x0) if isinstance(each, Solver)]


@cache
def solved_size(d: int) -> int:
    """A round N that a panel solves exactly, however long the wait, to be named in a sentence."""
    sizes = *range(1, 100), *range(100, 1000, 100), *range(1000, 20_001, 1000)
    return max((N for N in sizes if cost(N, d).seconds <= PANEL.quick), default=1)


def face_key(model: Model, face: Sequence[int], method: str, mesh: int | None = None) -> Hashable:
    """Under which a solution is held."""
    return fingerprint(model), tuple(face), method, mesh


def solved_face(model: Model, face: Sequence[int], method: str, mesh: int | None) -> Field:
    """Absorption from the starts with no other types than these."""
    solver = method_for("absorption", method)
    assert isinstance(solver, Solver)
    return held(face_key(model, face, method, mesh), lambda: solver.solve_face(model, face, mesh))


def solve(
    model: Model, x0: np.ndarray, face: Sequence[int], method: str, mesh: int | None
) -> Absorption:
    """What `absorption` gives by a solver, but from the solution for a face that is held."""
    if np.count_nonzero(x0) == 1:
        return absorption(model, x0, method=method, progress=False)

    def compute() -> Absorption:
        field = solved_face(model, face, method, mesh)
        estimate = field.at(x0[list(face)]).among(list(face), len(x0))
        return solved(model, method, x0, estimate)

    return with_warnings(compute)
