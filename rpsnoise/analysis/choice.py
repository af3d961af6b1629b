"""What `method="auto"` does: it takes the first solver whose answer is good."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from ..methods.choice import AUTO, FALLBACK, candidates, last_resort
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
    """`ask(method)`, with "auto" resolved. An option that only samplers have rules out solvers.

    "auto" passes over a solver that refuses or doubts its answer, and keeps a rough answer only if
    no other solver does better. A refusal that concerns the population itself is passed on.
    """
    if method != "auto":
        return ask(method)
    if any(option is not None for option in sampler_options):
        return ask(FALLBACK.name)
    x, best = quiet_start(question, model, x0), None
    for solver in (each for each in candidates(question, model, AUTO, x) if not each.samples):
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
    if best is None:
        return ask(last_resort(question, model).name)
    for message in best.warnings:
        control.warn(message)
    return best
