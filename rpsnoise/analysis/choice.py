"""What `method="auto"` does: it takes the first solver whose answer is good."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

from ..methods.choice import AUTO, FALLBACK, candidates, last_resort
from ..methods.declaration import Method
from ..model.model import Model
from ..runtime import control
from ..runtime.refusals import TooLarge, TooManyTypes, Unresolved
from ..runtime.warning_classes import ApproximationWarning, any_of
from .result import Result, with_warnings
from .start import quiet_start

ROUGH = 0.01
"""The relative error above which the next solver is tried."""
R = TypeVar("R", bound=Result)


def answer_by(
    method: str,
    question: str,
    model: Model,
    x0: Any,
    ask: Callable[[str], R],
    is_rough: Callable[[R], bool],
    sampler_options: tuple[float | None, ...],
) -> R:
    """`ask(method)`, with "auto" resolved. An option that only samplers have rules out solvers."""
    if method != "auto":
        return ask(method)
    if any(option is not None for option in sampler_options):
        return ask(FALLBACK.name)
    methods = candidates(question, model, AUTO, quiet_start(question, model, x0))
    solvers = [method for method in methods if not method.samples]
    return best_solution(solvers, ask, is_rough) or ask(last_resort(question, model).name)


def best_solution(
    solvers: Iterable[Method], ask: Callable[[str], R], is_rough: Callable[[R], bool]
) -> R | None:
    """The first good answer of these solvers; None if each refuses or doubts its own.

    A rough answer is kept only if no other solver does better. A refusal that concerns the
    population itself is passed on.
    """
    best = None
    for solver in solvers:
        try:
            with control.scope():
                result = with_warnings(partial(ask, solver.name))
        except (TooLarge, TooManyTypes, Unresolved):
            continue
        if any_of(result.warnings, ApproximationWarning):
            continue
        if not is_rough(result):
            best = result
            break
        best = best or result
    for message in best.warnings if best else ():
        control.warn(message)
    return best
