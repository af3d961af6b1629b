"""A model in the form that kernels take, with the user's own functions as C function pointers.

So a kernel is compiled once, whatever the game and the rule. A function that numba cannot compile
is called back in Python through the same pointer.
"""

import ctypes
import threading
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import DTypeLike

from ..kernels import formulas
from ..model import rates
from ..model.games import payoff_range
from ..model.games.mean_payoffs import FUNCTION
from ..model.inputs.simplex import frequencies
from ..model.model import Model
from ..model.user import functions
from ..model.user.changes import outer_variables
from ..runtime import control
from ..runtime.warning_classes import SlowFunctionWarning
from .user_functions import CFunction, Pointer, compile_gamma, compile_payoffs

_C_POINTER, _C_SIZE = ctypes.POINTER(ctypes.c_double), ctypes.c_ssize_t
_GAMMA = ctypes.CFUNCTYPE(None, _C_POINTER, _C_POINTER, _C_POINTER, _C_SIZE)
_PAYOFFS = ctypes.CFUNCTYPE(None, _C_POINTER, _C_POINTER, _C_SIZE, _C_SIZE)


class _Attempt(NamedTuple):
    """What came of compiling a user's function."""

    function: Callable[..., Any]
    """Kept so that no other function takes its `id`."""
    compiled: CFunction | None
    obstacle: str = ""


_attempts: dict[Hashable, _Attempt] = {}
"""The functions seen lately, the oldest first."""
_lock = threading.Lock()


def _pointer(array: np.ndarray) -> Pointer:
    return array.ctypes.data_as(_C_POINTER)


def _agrees(compiled: CFunction, model: Model, is_gamma: bool) -> bool:
    """Whether the compiled function still gives what Python does: numba freezes globals."""
    x = np.ascontiguousarray(payoff_range.probes(model.game.n_types)[:, -64:])
    expected = model.game.column_payoffs(x, 0.0)
    if is_gamma:
        a, b, found = expected[0].copy(), expected[1].copy(), x[0] * x[1]
        expected = functions.call_gamma(model.rule_data.function, a, b, found)
        _GAMMA(compiled.address)(_pointer(a), _pointer(b), _pointer(found), len(a))
    else:
        block = np.vstack([x, np.repeat(model.game.data.table, x.shape[1], axis=1)])
        _PAYOFFS(compiled.address)(_pointer(x), _pointer(block), *x.shape)
        found = block[: len(x)]
    return np.allclose(found, expected, rtol=1e-12, atol=1e-12 * abs(expected).max())


def _compile(function: Callable[..., Any], model: Model, is_gamma: bool) -> _Attempt:
    try:
        if is_gamma:
            compiled = compile_gamma(function)
        else:
            compiled = compile_payoffs(function, model.game.parameters)
    except Exception as error:
        lines = [line.strip() for line in str(error).splitlines() if line.strip()]
        obstacle = next((line for line in lines if not line.startswith("Failed in")), repr(error))
        return _Attempt(function, None, obstacle)
    if not _agrees(compiled, model, is_gamma):
        return _Attempt(function, None, "the compiled function gives other values than Python does")
    return _Attempt(function, compiled)


def _compile_once(function: Callable[..., Any], model: Model, is_gamma: bool) -> _Attempt:
    identity: bytes | int
    try:
        # The pickle is the same for each copy of a function that a worker receives.
        identity = functions.UserFunction("function", function).__getstate__()
    except Exception:
        identity = id(function)
    parameters = {} if is_gamma else model.game.parameters
    kinds = tuple((name, isinstance(value, int)) for name, value in parameters.items())
    key = identity, is_gamma, kinds, repr(outer_variables(function))
    with _lock:
        attempt = _attempts.pop(key, None)
        if attempt is None or (attempt.compiled and not _agrees(attempt.compiled, model, is_gamma)):
            attempt = _compile(function, model, is_gamma)
        _attempts[key] = attempt
        if len(_attempts) > 64:
            del _attempts[next(iter(_attempts))]
    return attempt


class Compiled:
    """`game` and `rule` for a kernel. Keep this object for as long as a kernel may run."""

    def __init__(self, model: Model, dtype: DTypeLike = np.float64) -> None:
        self._model = model
        self._alive: list[CFunction] = []
        self._errors: list[BaseException] = []
        game, rule = model.game.data, model.rule_data
        self.game = game._replace(
            table=np.array(game.table, dtype=dtype, order="C"),
            powers=np.array(game.powers, order="C"),
            function=self._address(game.function.function, False) if game.kind == FUNCTION else 0,
        )
        self.rule = rule._replace(
            function=self._address(rule.function, True) if rule.function is not None else 0,
            mutation=np.array(rule.mutation, order="C"),
        )

    @property
    def interpreted(self) -> bool:
        """Whether kernels call back into Python."""
        return any(isinstance(function, _GAMMA | _PAYOFFS) for function in self._alive)

    def _address(self, function: Callable[..., Any], is_gamma: bool) -> int:
        attempt = _compile_once(function, self._model, is_gamma)
        if attempt.compiled is not None:
            self._alive.append(attempt.compiled)
            return attempt.compiled.address
        control.warn(
            f"{functions.UserFunction('function', function)} runs in Python, which is slow, "
            f"because numba cannot compile it: {attempt.obstacle}",
            SlowFunctionWarning,
        )
        callback = self._callback(
            function if is_gamma else self._model.game.data.function, is_gamma
        )
        self._alive.append(callback)
        return ctypes.cast(callback, ctypes.c_void_p).value or 0

    def _callback(self, function: Callable[..., Any], is_gamma: bool) -> CFunction:
        view, errors = np.ctypeslib.as_array, self._errors

        def guarded(out: np.ndarray, work: Callable[[], Any]) -> None:
            # An exception cannot cross the kernel: it sees NaN, and `raise_fault` raises later.
            try:
                if not errors:
                    control.check()
                    work()
                    return
            except BaseException as error:
                errors.append(error)
            out[:] = np.nan

        def gamma(model: Pointer, focal: Pointer, meet: Pointer, width: int) -> None:
            a, b, out = (view(pointer, (width,)) for pointer in (model, focal, meet))
            guarded(out, lambda: np.copyto(out, functions.call_gamma(function, a, b, out)))

        def payoffs(x: Pointer, result: Pointer, d: int, width: int) -> None:
            out = view(result, (d, width))
            guarded(out, lambda: functions.call_payoffs(function, view(x, (d, width)), out))

        return _GAMMA(gamma) if is_gamma else _PAYOFFS(payoffs)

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
    state, scratch, out = np.empty(d), np.empty(2 * d + compiled.game.work_rows), np.empty(d)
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
