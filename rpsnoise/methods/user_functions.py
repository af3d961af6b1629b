"""Users' own functions, compiled by numba to C functions that a kernel can call."""

import inspect
from collections.abc import Callable
from functools import partial, reduce
from types import FunctionType
from typing import Any, NamedTuple, TypeAlias

import numba
import numpy as np
from numba import types

from ..kernels.simd.disk_cache import Dispatcher
from ..kernels.simd.mixed_products import MixedProductCompiler
from ..model.inputs.parameters import Parameters
from ..model.user.functions import GAMMA_ROUNDING

CFunction: TypeAlias = Any
"""What `numba.cfunc` makes. It has an `address`."""
Pointer: TypeAlias = Any
"""A C pointer to floats, which is indexed like an array."""

_POINTER, _SIZE = types.CPointer(types.float64), types.intp


class _Parameter(NamedTuple):
    """Stands for an argument whose value comes from the kernel."""

    place: int
    """Among the game's parameters."""
    is_int: bool


def _jit(
    function: Callable[..., Any], given: tuple[types.Type, ...], parameters: Parameters
) -> tuple[Dispatcher, Dispatcher]:
    """The compiled function, and one that makes its further arguments from the parameters' values.

    A kernel passes the `given` arguments. The further ones are parameters, or have defaults.
    """
    keywords: dict[str, Any] = {
        name: _Parameter(place, isinstance(value, int))
        for place, (name, value) in enumerate(parameters.items())
    }
    while isinstance(function, partial) and not function.args:
        keywords = {**function.keywords, **keywords}
        function = function.func
    function = getattr(function, "py_func", function)
    further = []
    if isinstance(function, FunctionType):
        call = inspect.signature(function, follow_wrapped=False).bind(*given, **keywords)
        call.apply_defaults()
        further = [*call.args[len(given) :], *call.kwargs.values()]
        function = _all_positional(function)
    compiled = numba.njit(
        function, error_model="numpy", boundscheck=True, pipeline_class=MixedProductCompiler
    )
    # Compiling now makes an error speak of the user's function, and not of our wrapper.
    compiled.compile((*given, *map(_type_of, further)))
    return compiled, reduce(_with_argument, further, _no_arguments)


def _type_of(argument: Any) -> types.Type:
    if isinstance(argument, _Parameter):
        return types.int64 if argument.is_int else types.float64
    found = numba.typeof(argument)
    return found.copy(readonly=True) if isinstance(found, types.Array) else found


@numba.njit
def _no_arguments(values: Pointer) -> tuple[()]:
    return ()


def _with_argument(earlier: Dispatcher, argument: Any) -> Dispatcher:
    """Numba builds a tuple of mixed types only by writing it out, so it grows by one at a time."""
    if not isinstance(argument, _Parameter):
        return numba.njit(lambda values: earlier(values) + (argument,))  # noqa: RUF005
    place, convert = argument.place, np.int64 if argument.is_int else np.float64
    return numba.njit(lambda values: earlier(values) + (convert(values[place]),))  # noqa: RUF005


def _all_positional(function: FunctionType) -> FunctionType:
    """A copy without defaults or keyword-only arguments."""
    code = function.__code__
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    return FunctionType(code, function.__globals__, function.__name__, None, function.__closure__)


def compile_gamma(function: Callable[..., float]) -> CFunction:
    """`void f(model, focal, meet, width)`, which puts γ, or NaN for a fault, in place of `meet`."""
    gamma, further = _jit(function, (types.float64, types.float64), {})

    def lanes(model: Pointer, focal: Pointer, meet: Pointer, width: int) -> None:
        for i in range(width):
            value = 0.0
            if meet[i] > 0:
                try:
                    value = float(gamma(*((model[i], focal[i]) + further(meet))))  # noqa: RUF005
                except Exception:
                    value = np.nan
            is_valid = -GAMMA_ROUNDING <= value <= 1 + GAMMA_ROUNDING
            meet[i] = min(max(value, 0.0), 1.0) if is_valid else np.nan

    return numba.cfunc(types.void(_POINTER, _POINTER, _POINTER, _SIZE))(lanes)


def compile_payoffs(function: Callable[..., Any], parameters: Parameters) -> CFunction:
    """`void f(x, out, d, width)`, which fills `out` with the payoffs, or NaN for a fault.

    The values of the parameters follow the first d rows of `out`. So the result serves for all
    values, as long as the same ones are ints.
    """
    payoffs, further = _jit(function, (types.float64[::1],), parameters)
    count = len(parameters)

    @numba.njit
    def one(state: np.ndarray, out: np.ndarray) -> None:
        values = payoffs(*((state,) + further(out[len(state) :])))  # noqa: RUF005
        if len(values) == len(state):
            for i, value in enumerate(values):
                out[i] = value

    def lanes(x: Pointer, out: Pointer, d: int, width: int) -> None:
        states, results = numba.carray(x, (d, width)), numba.carray(out, (d + count, width))
        state = np.empty(d)
        for lane in range(width):
            for i in range(d):
                state[i], results[i, lane] = states[i, lane], np.nan
            try:  # noqa: SIM105 (numba has no contextlib)
                one(state, results[:, lane])
            except Exception:
                pass

    return numba.cfunc(types.void(_POINTER, _POINTER, _SIZE, _SIZE))(lanes)
