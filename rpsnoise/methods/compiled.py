"""A model in the form that kernels take, with the user's own functions as C function pointers.

So a kernel is compiled once, whatever the game and the rule. A function that numba cannot compile
is called back in Python through the same pointer.
"""

import ctypes
import threading
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import DTypeLike

from ..kernels import formulas
from ..model import rates
from ..model.games import payoff_range
from ..model.games.mean_payoffs import FUNCTION
from ..model.inputs.parameters import Parameters
from ..model.inputs.simplex import frequencies
from ..model.model import Model
from ..model.user import functions
from ..model.user.changes import outer_variables
from ..runtime import control
from ..runtime.warning_classes import SlowFunctionWarning
from . import user_functions
from .user_functions import CFunction, Pointer

_C_POINTER, _C_SIZE = ctypes.POINTER(ctypes.c_double), ctypes.c_ssize_t
_C_FUNCTION = ctypes.CFUNCTYPE(None, *[_C_POINTER] * 4, _C_SIZE, _C_SIZE)


class _Call(NamedTuple):
    """A user's function, and how a kernel calls it: with the rows a and b, to fill `out`."""

    function: Callable[..., Any]
    parameters: Parameters
    compile: Callable[[Callable[..., Any], Parameters], CFunction]
    in_python: Callable[[np.ndarray, np.ndarray, np.ndarray], None]
    rows_in: int
    rows_out: int


def _game_call(model: Model) -> _Call:
    payoffs, d = model.game.data.function, model.game.n_types

    def in_python(x: np.ndarray, unused: np.ndarray, out: np.ndarray) -> None:
        functions.call_payoffs(payoffs, x, out)

    compile_ = user_functions.compile_payoffs
    return _Call(payoffs.function, model.game.parameters, compile_, in_python, d, d)


def _rule_call(model: Model) -> _Call:
    rule, bound, d = model.rule, model.rule_data.function, model.game.n_types
    assert rule.user_function is not None
    call = partial(_Call, rule.user_function, rule.parameters)
    if rule.revises:
        transitions = partial(functions.call_transitions, bound)
        return call(user_functions.compile_transitions, transitions, d, d * d)

    def gamma(model: np.ndarray, focal: np.ndarray, meet: np.ndarray) -> None:
        meet[:] = functions.call_gamma(bound, model, focal, meet)

    return call(user_functions.compile_gamma, gamma, 1, 1)


class _Attempt(NamedTuple):
    """What came of compiling a user's function."""

    function: Callable[..., Any]
    """Kept so that no other function takes its `id`."""
    compiled: CFunction | None
    obstacle: str = ""


_attempts: dict[Hashable, _Attempt] = {}
"""The functions seen lately, the oldest first."""
_lock = threading.Lock()


def _agrees(compiled: CFunction, call: _Call, model: Model) -> bool:
    """Whether the compiled function still gives what Python does: numba freezes globals."""
    x = payoff_range.probes(model.game.n_types)[:, -max(2, min(64, 20_000 // call.rows_out)) :]
    payoffs, shape = model.game.column_payoffs(x, 0.0), (call.rows_out, x.shape[1])
    a, b = (payoffs[:1], payoffs[1:2]) if call.rows_in == 1 else (x, payoffs)
    expected = np.broadcast_to(x[0] * x[1], shape).copy()  # γ is asked only where types meet
    arrays = [np.array(each, float, order="C") for each in (a, b, expected, _values(call))]
    call.in_python(a, b, expected)
    _C_FUNCTION(compiled.address)(*(each.ctypes.data_as(_C_POINTER) for each in arrays), *a.shape)
    return np.allclose(arrays[2], expected, rtol=1e-12, atol=1e-12 * abs(expected).max())


def _values(call: _Call) -> list[float]:
    """The parameters, and no memory."""
    return [*call.parameters.values(), 0]


def _compile(call: _Call, model: Model) -> _Attempt:
    try:
        compiled = call.compile(call.function, call.parameters)
    except Exception as error:
        lines = [line.strip() for line in str(error).splitlines() if line.strip()]
        obstacle = next((line for line in lines if not line.startswith("Failed in")), repr(error))
        return _Attempt(call.function, None, obstacle)
    if not _agrees(compiled, call, model):
        obstacle = "the compiled function gives other values than Python does"
        return _Attempt(call.function, None, obstacle)
    return _Attempt(call.function, compiled)


def _compile_once(call: _Call, model: Model) -> _Attempt:
    identity: bytes | int
    try:
        # The pickle is the same for each copy of a function that a worker receives.
        identity = functions.UserFunction("function", call.function).__getstate__()
    except Exception:
        identity = id(call.function)
    kinds = tuple((name, isinstance(value, int)) for name, value in call.parameters.items())
    key = identity, call.compile, kinds, repr(outer_variables(call.function))
    with _lock:
        attempt = _attempts.pop(key, None)
        if attempt is None or (attempt.compiled and not _agrees(attempt.compiled, call, model)):
            attempt = _compile(call, model)
        _attempts[key] = attempt
        if len(_attempts) > 64:
            del _attempts[next(iter(_attempts))]
    return attempt


class Compiled:
    """`game` and `rule` for a kernel. Keep this object for as long as a kernel may run."""

    def __init__(
        self, model: Model, dtype: DTypeLike = np.float64, on_lattice: bool = False
    ) -> None:
        self._model, self._on_lattice = model, on_lattice
        self._alive: list[object] = []
        self._errors: list[BaseException] = []
        self.interpreted = False
        """Whether kernels call back into Python."""
        game, rule = model.game.data, model.rule_data
        self.game = game._replace(
            table=np.array(game.table, dtype=dtype, order="C"),
            powers=np.array(game.powers, order="C"),
            function=self._closure(_game_call(model)) if game.kind == FUNCTION else 0,
        )
        self.rule = rule._replace(
            function=0 if rule.function is None else self._closure(_rule_call(model)),
            mutation=np.array(rule.mutation, order="C"),
        )
        self.work_rows = formulas.work_rows(game, rule, model.game.n_types)

    def _closure(self, call: _Call) -> int:
        """The address of what `kernels.simd.c_calls` calls."""
        attempt = _compile_once(call, self._model)
        if (function := attempt.compiled) is not None:
            address = function.address
        else:
            control.warn(
                f"{functions.UserFunction('function', call.function)} runs in Python, which is "
                f"slow, because numba cannot compile it: {attempt.obstacle}",
                SlowFunctionWarning,
            )
            self.interpreted, function = True, self._callback(call)
            address = ctypes.cast(function, ctypes.c_void_p).value
        closure = np.array([0.0, *_values(call)])
        if self._on_lattice and call.rows_out > call.rows_in:  # a whole matrix is worth keeping
            closure = np.append(closure[:-1], user_functions.memory_for(call.rows_in))
        closure.view(np.uint64)[0] = address
        self._alive += function, closure
        return closure.ctypes.data

    def _callback(self, call: _Call) -> CFunction:
        view, errors = np.ctypeslib.as_array, self._errors

        def guarded(a: Pointer, b: Pointer, result: Pointer, _: Pointer, d: int, n: int) -> None:
            # An exception cannot cross the kernel: it sees NaN, and `raise_fault` raises later.
            out = view(result, (call.rows_out, n))
            try:
                if not errors:
                    control.check()
                    return call.in_python(view(a, (d, n)), view(b, (d, n)), out)
            except BaseException as error:
                errors.append(error)
            out[:] = np.nan

        return _C_FUNCTION(guarded)

    def raise_fault(self, x: np.ndarray, dt: float = 0.0) -> None:
        """Say why a kernel found no valid probabilities at x, or within `dt` generations of it."""
        if self._errors:
            raise self._errors.pop()
        # A compiled function cannot raise, so look for the fault again in Python, along the way.
        model, x = self._model, frequencies(x, len(x))
        times = np.linspace(0, dt, max(2, 4000 // len(x) ** 2))
        ahead = np.maximum(x + np.outer(times, rates.drift(model, x)), 0)
        rates.rates(model, ahead / ahead.sum(axis=1, keepdims=True))
        raise ValueError(
            f"{model.rule} gives no valid probabilities near x = {x.tolist()}, where the "
            f"payoffs are {rates.payoffs(model, x).tolist()}: check your functions there, or use "
            "a smaller w or a larger baseline"
        )


def drift_function(model: Model) -> Callable[[np.ndarray], np.ndarray]:
    """`model.drift` for one state, compiled and without checks of x. For one thread at a time."""
    compiled, d = Compiled(model), model.game.n_types
    state, scratch, out = np.empty(d), np.empty(d + compiled.work_rows), np.empty(d)
    arguments = compiled.game, compiled.rule, model.own_share, state, scratch, out
    # Going past the dispatcher saves it from working out the same types at every call.
    entry = formulas.drift.compile(tuple(map(numba.typeof, arguments)))

    def drift(x: np.ndarray) -> np.ndarray:
        state[:] = x
        entry(*arguments)
        if out[0] != out[0] and np.isfinite(state).all():
            compiled.raise_fault(state)
        return out.copy()

    return drift
