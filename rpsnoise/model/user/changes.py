"""Noticing that a user's function has changed, or is random.

A Python function looks its variables up when it is called. Functions made in a loop therefore all
see the loop's last value. A `Watch` notes what a function gives when its game or rule is made, so
that a question can warn if it gives something else by then.
"""

import dis
import hashlib
import numbers
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from types import CodeType
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..inputs.parameters import Parameters
from .functions import UserFunction, runnable

Calls: TypeAlias = list[tuple[Any, ...]]
"""The arguments with which a function is tried."""


def spread_states(count: int, d: int) -> np.ndarray:
    """Fixed states all over the simplex, (count, d), made without a random generator."""
    turns = np.outer(np.arange(1, count + 1), np.sqrt(np.arange(d) + np.pi)) % 1
    return turns**3 / (turns**3).sum(axis=1, keepdims=True)


def _global_names(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)


def outer_variables(function: Callable[..., Any]) -> dict[str, str]:
    """The numbers and arrays that a function reads from outside itself, as texts by name."""
    while isinstance(function, partial):
        function = function.func
    function = getattr(function, "py_func", function)
    if not hasattr(function, "__code__"):
        return {}
    code, module = function.__code__, function.__globals__
    found = {name: module[name] for name in _global_names(code) if name in module}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # the variable has no value yet
            found[name] = cell.cell_contents
    texts = {}
    for name, value in found.items():
        if isinstance(value, numbers.Real):
            texts[name] = str(value).removesuffix(".0")
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.size <= 10**6:
            texts[name] = "array " + hashlib.sha256(value.tobytes()).hexdigest()[:16]
    return texts


def _agree(first: np.ndarray, second: np.ndarray) -> bool:
    """Equal, but for the rounding that may differ between two machines."""
    if first.shape != second.shape:
        return False
    scale = abs(first[np.isfinite(first)]).max(initial=0)
    return np.allclose(first, second, rtol=1e-12, atol=1e-14 * scale, equal_nan=True)


class Change(NamedTuple):
    """How a function differs from what it was."""

    variables: dict[str, tuple[str, str]]
    """The old and the new value of those of its variables that are seen to have changed."""

    def __str__(self) -> str:
        notes = [
            f"{name} has changed" if "array" in old + new else f"{name} was {old} and is now {new}"
            for name, (old, new) in self.variables.items()
        ]
        return ", ".join(notes) or "something that it reads has changed"


class Watch:
    """A user's function, with what it gave when this was made."""

    def __init__(
        self, user: UserFunction, calls: Calls, parameters: Parameters | None = None
    ) -> None:
        self.user = user
        self._parameters = dict(parameters or {})
        self._variables = outer_variables(user.function)
        self._calls: Calls = []
        self._values = np.empty(0)
        self.try_also(calls)

    @property
    def first_parameters(self) -> dict[str, float]:
        """Those with which the function was given."""
        return dict(self._parameters)

    def try_also(self, calls: Calls) -> None:
        """Watch these calls too, unless arguments of their shape are watched already."""
        if not calls or np.shape(calls[0][0]) in {np.shape(call[0]) for call in self._calls}:
            return
        before = self.variables()
        values = np.append(self._values, self.values(self._parameters, calls))
        after = self.variables()
        # A variable that the function itself changes, such as a count of its calls, says nothing.
        steady = {n: old for n, old in self._variables.items() if before.get(n) == after.get(n)}
        vars(self).update(_calls=self._calls + calls, _values=values, _variables=steady)

    def values(self, parameters: Parameters, calls: Calls | None = None) -> np.ndarray:
        """What the function gives now, in one row; NaN for a call that fails."""
        found = [np.empty(0)]
        with np.errstate(all="ignore"):
            for call in calls or self._calls:
                arguments = [a.copy() if isinstance(a, np.ndarray) else a for a in call]
                try:
                    answer = runnable(self.user.function)(*arguments, **parameters)
                    answer = list(answer.values()) if isinstance(answer, Mapping) else answer
                    found.append(np.array(answer, dtype=float).ravel())
                except Exception:  # the model may never ask for these arguments
                    found.append(np.array([np.nan]))
        return np.concatenate(found)

    def variables(self) -> dict[str, str]:
        """The present values of the variables that are watched."""
        now = outer_variables(self.user.function)
        return {name: now[name] for name in self._variables if name in now}

    def is_random(self, parameters: Parameters) -> bool:
        """Whether the same arguments give different values."""
        return not _agree(self.values(parameters), self.values(parameters))

    def change(self) -> Change | None:
        """How the function has changed since this was made, if it has."""
        changed = {
            name: (self._variables[name], value)
            for name, value in self.variables().items()
            if value != self._variables[name]
        }
        if changed or not _agree(self._values, self.values(self._parameters)):
            return Change(changed)
        return None


def watch_payoffs(user: UserFunction, d: int, parameters: Parameters) -> Watch:
    """Watch the function of a `FunctionGame`."""
    return Watch(user, [(x,) for x in spread_states(max(8, 128 // d), d)], parameters)


def watch_group(user: UserFunction, make_ups: np.ndarray, parameters: Parameters) -> Watch:
    """Watch the function of a `GroupGame`, in some of the groups that it was tabulated for."""
    ways, d = make_ups.shape
    chosen = np.unique(np.linspace(0, ways - 1, max(2, 64 // d)).astype(int))
    return Watch(user, [(i, counts) for counts in make_ups[chosen] for i in range(d)], parameters)


def gamma_calls() -> Calls:
    """For the function of a `PairwiseRule`. Its game is not known, so payoffs of many sizes."""
    payoffs = [-3.1, -0.4, 0.0, 0.013, 0.6, 1.0, 2.3, 47.0]
    return [(model, focal) for model in payoffs for focal in payoffs]


def transition_calls(d: int) -> Calls:
    """For the function of a `TransitionRule`, among d types."""
    x, payoffs = spread_states(24, d).reshape(2, -1, d)
    sizes = np.resize([1.0, -3.1, 0.4, 47.0], len(x))[:, None]
    return list(zip(x, sizes * payoffs, strict=True))[: max(2, 4000 // d**2)]
