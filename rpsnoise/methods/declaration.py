"""What a method states about itself. The questions ask these, and never test a method's name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..model.model import Model
from .estimates import Distribution, Estimate, Evolution, Field, QuasiDistribution
from .master_equation.size_limits import Cost
from .passage import Passage

PASSAGES = "first_passage", "first_extinction"
"""The second is the special case without mutation, in which all types are present and count."""


class Outlook(NamedTuple):
    """What a method expects of a question about a model, before it does any work."""

    obstacle: str = ""
    """Why it does not apply; empty if it does."""
    seconds: float = 0.0
    """Of one processor, to a factor of two or so. This is a formula, and never a measurement."""
    memory: float = 0.0
    """The peak, in bytes."""
    sure: bool = False
    """Whether it will find the answer, if the population has one."""


def _no_claims(question: str, model: Model, d: int) -> Outlook:
    return Outlook()


@dataclass(frozen=True, kw_only=True)
class Method:
    """What solvers and samplers have in common."""

    name: str
    """What the user passes as `method`."""
    title: str
    """Its name in a figure's legend."""
    whole_individuals: bool
    """Whether it starts from whole counts, so that a start is rounded to them."""
    outlook: Callable[[str, Model, int], Outlook] = _no_claims
    """Takes a question that it answers, the model, and the number of types that take part."""
    is_limit: bool = False
    """Whether it answers for a limit of the model, such as μ → 0, and not for the model itself."""
    samples: ClassVar[bool] = False
    """Whether it draws random numbers."""

    def answers(self, question: str) -> bool:
        """Whether it answers a question, as the fields of a `Solver` name them."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Solver(Method):
    """A method without random numbers, with a function of the model and the start for each
    question that it answers."""

    trajectory: Callable[[Model, np.ndarray, np.ndarray], np.ndarray] | None = None
    """Also takes the times, and returns the states at them."""
    absorption: Callable[[Model, np.ndarray], Estimate] | None = None
    absorption_field: Callable[[Model, np.ndarray, int | None], Field] | None = None
    """Absorption from every start. It takes the types of a face, and a coarse mesh or None."""
    coarse_meshes: tuple[int, ...] = ()
    """Those that give a quick and rough `absorption_field`."""
    stationary: Callable[[Model, np.ndarray | None], Distribution] | None = None
    """The start is None unless the user gave one."""
    first_passage: Callable[[Model, np.ndarray, Passage], Estimate] | None = None
    """The start has not met the passage."""
    first_extinction: Callable[[Model, np.ndarray], Estimate] | None = None
    """For a solver that has no other `first_passage`."""
    quasi_stationary: Callable[[Model], QuasiDistribution] | None = None
    ensemble: Callable[[Model, np.ndarray, np.ndarray, Cost | None], Evolution] | None = None
    """Also takes the times. Its cost depends on them, so it takes the most that it may spend."""

    def answers(self, question: str) -> bool:
        in_general = question == "first_extinction" and self.first_passage is not None
        return in_general or getattr(self, question) is not None

    def solve(
        self, question: str, model: Model, x: np.ndarray | None, passage: Passage | None = None
    ) -> Any:
        """Call the function for a question that it answers, other than those that take times."""
        if question == "quasi_stationary":
            return getattr(self, question)(model)
        if question in PASSAGES and self.first_passage is not None:
            assert x is not None and passage is not None
            return self.first_passage(model, x, passage)
        return getattr(self, question)(model, x)

    def solve_face(self, model: Model, types: Sequence[int], mesh: int | None = None) -> Field:
        """Absorption from all starts with no other types than these."""
        assert self.absorption_field is not None
        return self.absorption_field(model, np.array(types), mesh)
