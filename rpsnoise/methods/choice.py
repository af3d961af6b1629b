"""All methods, and which to try for a question. "auto", the pages and all advice ask here.

The choice depends on the inputs alone, and never on a clock.
"""

import math
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from ..model.inputs import checks
from ..model.model import Model
from ..runtime.refusals import NeverAbsorbs, SeveralStationaryStates
from .declaration import PASSAGES, Method, Outlook, Solver
from .master_equation import size_limits
from .sampling.samplers import SAMPLERS, Sampler
from .solvers import SOLVERS

_ALL: tuple[Sampler | Solver, ...] = (*SAMPLERS, *SOLVERS)
METHODS = {method.name: method for method in _ALL}

FALLBACK = METHODS["leap"]
"""The sampler that is right for every model and start."""


def names_for(question: str) -> list[str]:
    """The methods that answer a question."""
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


def concerns_population(refusal: ValueError | None, method: str) -> bool:
    """Whether the question has no answer at all. A limit may lack one that the model has."""
    is_limit = method in METHODS and METHODS[method].is_limit
    return isinstance(refusal, NeverAbsorbs | SeveralStationaryStates) and not is_limit


class Effort(NamedTuple):
    """What a caller will spend on one solve, in the estimated seconds and bytes of an `Outlook`."""

    quick: float
    """Up to these seconds, the better solver goes before the cheaper one."""
    seconds: float
    memory: float
    limits: bool = True
    """Whether the answer for a limit of the model will do, where the model is close to it."""

    def only_quick(self) -> "Effort":
        """This effort, without the slower solvers."""
        return self._replace(seconds=self.quick)


AUTO = Effort(quick=0.35, seconds=2.1, memory=5e8, limits=False)
PANEL = Effort(quick=0.13, seconds=1.0, memory=1.6e8)
"""The one solve of a panel, which should follow a slider."""
POINT = PANEL._replace(quick=0.065, seconds=0.8)
"""One of the many points of a scan."""
ANY = Effort(quick=AUTO.quick, seconds=size_limits.MOST_SECONDS, memory=math.inf)


def outlook(method: Method, question: str, model: Model, x0: ArrayLike | None = None) -> Outlook:
    """What a method expects. From a start, only the types that are there or can arise take part."""
    if not method.answers(question):
        return Outlook(f"it does not answer {question}")
    d = model.game.n_types
    if question in ("absorption", "ensemble", *PASSAGES) and x0 is not None:
        d = len(model.arising.reached_from(x0))
    return method.outlook(question, model, d)


def candidates(
    question: str, model: Model, effort: Effort, x0: ArrayLike | None = None
) -> list[Method]:
    """The methods to try for a question, best first; x0 is frequencies or counts.

    The quick solvers come in the order of `SOLVERS`, then the slower ones by their cost. The last
    is `FALLBACK`, the only one that samples, if it answers this question.
    """
    seconds: dict[Method, float] = {}
    for solver in SOLVERS:
        expected = outlook(solver, question, model, x0)
        affordable = expected.seconds <= effort.seconds and expected.memory <= effort.memory
        if affordable and not expected.obstacle and (effort.limits or not solver.is_limit):
            seconds[solver] = max(expected.seconds, effort.quick)
    return sorted(seconds, key=seconds.__getitem__) + [FALLBACK] * FALLBACK.answers(question)


def last_resort(question: str, model: Model) -> Method:
    """The method whose answer or refusal stands, when no solver has been quick and good."""
    if FALLBACK.answers(question):
        return FALLBACK
    slow = candidates(question, model, ANY._replace(quick=ANY.seconds))
    return slow[0] if slow else METHODS[names_for(question)[0]]
