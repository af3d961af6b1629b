"""Users' own functions, compiled by numba to C functions that a kernel can call.

`kernels.simd.c_calls` has their signature. One serves for all values of the user's parameters, as
long as the same ones are ints.
"""

import inspect
from collections.abc import Callable
from functools import partial, reduce
from types import FunctionType
from typing import Any, NamedTuple, TypeAlias

import numba
import numpy as np
from numba import types

from ..kernels.simd.c_calls import stack_space
from ..kernels.simd.disk_cache import Dispatcher
from ..kernels.simd.mixed_products import MixedProductCompiler
from ..model.inputs.parameters import Parameters
from ..model.user.functions import ROUNDING

CFunction: TypeAlias = Any
"""What `numba.cfunc` makes. It has an `address`."""
Pointer: TypeAlias = Any
"""A C pointer to floats, which is indexed like an array."""

_SIGNATURE = types.void(*[types.CPointer(types.float64)] * 4, types.intp, types.intp)
_VECTOR = types.float64[::1]
_ODD = 0x2545F4914F6CDD1D
"""Multiplying by this mixes all bits into the high ones."""


class _Parameter(NamedTuple):
    """Stands for an argument whose value comes from the kernel."""

    place: int
    """Among the user's parameters."""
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


def compile_gamma(function: Callable[..., float], parameters: Parameters) -> CFunction:
    """It puts γ(a, b) in `out` where that is positive, and NaN for a fault."""
    gamma, further = _jit(function, (types.float64, types.float64), parameters)

    def lanes(a: Pointer, b: Pointer, out: Pointer, values: Pointer, d: int, width: int) -> None:
        for i in range(width):
            value = 0.0
            if out[i] > 0:
                try:
                    value = float(gamma(*((a[i], b[i]) + further(values))))  # noqa: RUF005
                except Exception:
                    value = np.nan
            is_valid = -ROUNDING <= value <= 1 + ROUNDING
            out[i] = min(max(value, 0.0), 1.0) if is_valid else np.nan

    return numba.cfunc(_SIGNATURE)(lanes)


def compile_payoffs(function: Callable[..., Any], parameters: Parameters) -> CFunction:
    """It fills `out` with the payoffs at the frequencies a, or NaN for a fault."""
    payoffs, further = _jit(function, (_VECTOR,), parameters)

    @numba.njit
    def one(x: np.ndarray, unused: np.ndarray, values: Pointer, out: np.ndarray) -> bool:
        found = payoffs(*((x,) + further(values)))  # noqa: RUF005
        if len(found) != len(x):
            return False
        for i, value in enumerate(found):
            out[i] = value
        return True

    return _lane_by_lane(one, 1, len(parameters))


def compile_transitions(function: Callable[..., Any], parameters: Parameters) -> CFunction:
    """It fills `out` as `call_transitions` does, from the frequencies a and the payoffs b; or with
    NaN where that would raise an error."""
    transitions, further = _jit(function, (_VECTOR, _VECTOR), parameters)

    @numba.njit(error_model="numpy")
    def one(x: np.ndarray, payoffs: np.ndarray, values: Pointer, out: np.ndarray) -> bool:
        d, everyone, total = len(x), 0.0, 0.0
        for k in range(d):
            out[k * d + k] = x[k]  # the function may write to its arguments
        T = np.asarray(transitions(*((x, payoffs) + further(values))))  # noqa: RUF005
        if T.shape != (d, d):
            return False
        for k in range(d):
            share = out[k * d + k]
            per_head, everyone = 1 / share if share > 0 else 0.0, everyone + share
            for j in range(d):
                entry = 0.0 if j == k else float(T[k, j])
                if not (entry >= -ROUNDING and (share > 0 or entry <= ROUNDING)):
                    return False
                out[k * d + j], total = max(entry, 0.0) * per_head, total + entry
        return total <= max(everyone, 1.0) ** 2 + ROUNDING

    return _lane_by_lane(one, 2, len(parameters))


def memory_for(d: int) -> np.ndarray:
    """What may follow the parameters of a T: a number of slots, and empty slots."""
    size = d + d * d
    slots = 2 ** (2**17 // size).bit_length()
    memory = np.zeros(1 + slots * size)
    memory[0] = slots
    return memory


def _lane_by_lane(one: Dispatcher, dimensions: int, parameters: int) -> CFunction:
    """`one(a, b, parameters, out)` fills d or d² numbers for one lane, and says if it could.

    Single events return to the same states again and again. So where there is `memory_for` it, each
    answer is kept in the slot that its state hashes to.
    """

    def lanes(a: Pointer, b: Pointer, out: Pointer, values: Pointer, d: int, width: int) -> None:
        rows, slots = d**dimensions, int(values[parameters])
        # Arrays that own no memory have no reference counts, which would cost more than the sums.
        results, both = numba.carray(out, (rows, width)), numba.carray(stack_space(), 2 * d)
        first, second = both[:d], both[d:]
        for lane in range(width):
            slot = 0
            for i in range(d):
                first[i], second[i] = a[i * width + lane], b[i * width + lane]
                slot = (slot + int(first[i] * 2**40)) * _ODD
            place, is_known = parameters + 1 + (slot >> 40 & slots - 1) * (d + rows), slots > 0
            for i in range(d):
                is_known = is_known and values[place + i] == first[i]
            if is_known:
                for row in range(rows):
                    results[row, lane] = values[place + d + row]
                continue
            try:
                is_valid = one(first, second, values, results[:, lane])
            except Exception:
                is_valid = False
            if not is_valid:
                results[:, lane] = np.nan
            for i in range(d + rows if slots else 0):
                values[place + i] = a[i * width + lane] if i < d else results[i - d, lane]

    return numba.cfunc(_SIGNATURE)(lanes)
