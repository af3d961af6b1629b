"""Users' own functions: calling them on many states, naming them, and pickling them."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakSet

import numpy as np

from ..inputs.aliases import FunctionOrAddress, Numbers, Row, Rows
from ..inputs.labelled import in_order
from ..inputs.parameters import Parameters

ROUNDING = 1e-12
"""A probability this far outside [0, 1] is put down to the rounding of the payoffs."""

_refused_by_numba: WeakSet[Any] = WeakSet()


class UserFunction:
    """A user's function that pickles even when it is a lambda or lives in a notebook."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        if not callable(function):
            raise TypeError(f"{name} must be a function, not {function!r}")
        self.function = function

    def __repr__(self) -> str:
        return getattr(self.function, "__name__", type(self.function).__name__)

    def __getstate__(self) -> bytes:
        import cloudpickle

        return cloudpickle.dumps(self.function)

    def __setstate__(self, state: bytes) -> None:
        import cloudpickle

        self.function = cloudpickle.loads(state)


def runnable(function: Callable[..., Any]) -> Callable[..., Any]:
    """What to call in Python: the function, or its source if its own `numba.njit` fails.

    Numba refuses `@` between integers and floats, which NumPy and our own compiler accept.
    """
    if type(function) is partial:
        return partial(runnable(function.func), *function.args, **function.keywords)
    if not hasattr(function, "py_func"):
        return function
    from numba import TypingError  # here, since the model does not otherwise need numba

    def call(*arguments: Any, **parameters: Any) -> Any:
        if function not in _refused_by_numba:
            try:
                return function(*arguments, **parameters)
            except TypingError:
                _refused_by_numba.add(function)
        return function.py_func(*arguments, **parameters)

    return call


def with_values(function: Callable[..., Any], parameters: Parameters) -> Callable[..., Any]:
    """The function with its parameters filled in."""
    return partial(function, **parameters) if parameters else function


def check_arguments(
    user: UserFunction, arguments: tuple[str, ...], parameters: Parameters, owner: str = "game"
) -> None:
    """Refuse a function that cannot be called with these arguments and parameters."""
    try:
        signature = inspect.signature(user.function, follow_wrapped=False)
    except (TypeError, ValueError):  # some built-in functions do not say what they take
        return
    try:
        signature.bind(*arguments, **parameters)
    except TypeError as error:
        call = ", ".join([*arguments, *(f"{name}={value}" for name, value in parameters.items())])
        raise TypeError(
            f"the {owner} calls {user}({call}), which fails: {error}. Each further argument of "
            "the function needs a value in parameters={…}, and each parameter must be an argument"
        ) from None


class PayoffFunction(NamedTuple):
    """The function of a `FunctionGame`, with its parameters filled in."""

    function: Callable[..., Numbers]
    parameters: Parameters
    labels: tuple[str, ...]

    def __call__(self, x: np.ndarray) -> Numbers:
        """The payoffs at x, in the order of the types."""
        answer = runnable(self.function)(x, **self.parameters)
        if isinstance(answer, np.ndarray):
            return answer
        return in_order(answer, self.labels, "the function's answer", absent=None)


def call_payoffs(function: FunctionOrAddress, x: Rows, out: Rows) -> None:
    """Fill each column of `out` with the user's payoffs at that column of x."""
    for column, state in enumerate(x.T):
        answer = function(state.copy())
        try:
            values = np.asarray(answer, dtype=float)
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.shape != state.shape or not np.isfinite(values).all():
            raise ValueError(
                f"function must return {len(state)} finite payoffs, but at x = {state.tolist()} "
                f"it returns {answer!r:.120}"
            )
        out[:, column] = values


def call_gamma(function: FunctionOrAddress, model: Row, focal: Row, meet: Row) -> Row:
    """The user's γ where two types can meet (`meet` > 0), and zero elsewhere."""
    function = runnable(function)
    gamma, where = np.zeros(meet.shape), meet > 0
    pairs = zip(model[where].tolist(), focal[where].tolist(), strict=True)
    gamma[where] = [_probability(function, *pair) for pair in pairs]
    return gamma


def _probability(function: Callable[[float, float], float], model: float, focal: float) -> float:
    try:
        value = function(model, focal)
    except OverflowError:
        # A compiled exp overflows quietly to infinity, and so does NumPy's; Python's raises.
        raise ValueError(
            f"gamma({model:g}, {focal:g}) overflows; write it with numpy.exp or numpy.tanh"
        ) from None
    try:
        if -ROUNDING <= value <= 1 + ROUNDING:
            return min(max(float(value), 0.0), 1.0)
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"gamma must return a probability from 0 to 1, but gamma({model:g}, {focal:g}) is {value}"
    )


def call_transitions(function: FunctionOrAddress, x: Rows, payoffs: Rows, out: Rows) -> None:
    """Fill the d² rows of `out` with the user's T[k, j] per head of type k, at each column of x."""
    (d, n), function = x.shape, runnable(function)
    T = np.empty((n, d, d))
    with np.errstate(all="ignore"):
        for place, (state, earned) in enumerate(zip(x.T, payoffs.T, strict=True)):
            T[place] = _square(function, state, earned)
    T[:, range(d), range(d)] = 0
    present = x.T[:, :, None]
    # Within a step of a sampler, the frequencies may sum to a little more than one.
    most = np.maximum(x.sum(axis=0), 1) ** 2 + ROUNDING
    wrong = ~((T >= -ROUNDING) & (np.where(present > 0, most[:, None, None], ROUNDING) >= T))
    for place in np.flatnonzero(wrong.any(axis=(1, 2)) | (T.sum(axis=(1, 2)) > most))[:1]:
        fault = _fault(T[place], wrong[place], x[:, place])
        raise ValueError(
            f"the rule's function gives no probabilities at x = {x[:, place].tolist()}, where the "
            f"payoffs are {payoffs[:, place].tolist()}: {fault}"
        )
    per_head = np.divide(np.maximum(T, 0), present, out=np.zeros(T.shape), where=present > 0)
    out[:] = per_head.reshape(n, d * d).T


def _square(function: Callable[..., Numbers], x: np.ndarray, payoffs: np.ndarray) -> np.ndarray:
    try:
        answer = function(x.copy(), payoffs.copy())
    except ArithmeticError as error:  # a compiled function goes on with inf or NaN instead
        raise ValueError(
            f"the rule's function fails at x = {x.tolist()}, where the payoffs are "
            f"{payoffs.tolist()}: {error}"
        ) from error
    with suppress(TypeError, ValueError):
        if (T := np.asarray(answer)).shape == (len(x), len(x)) and T.dtype.kind != "c":
            return T.astype(float)
    raise ValueError(
        f"the rule's function must return T as a {len(x)} × {len(x)} array of real numbers, but at "
        f"x = {x.tolist()} it returns {answer!r:.120}"
    )


def _fault(T: np.ndarray, wrong: np.ndarray, x: np.ndarray) -> str:
    """What is wrong with T at x, in words."""
    k, j = np.unravel_index((wrong if wrong.any() else T).argmax(), T.shape)
    entry = f"T[{k}, {j}] is {T[k, j]:.6g}"
    if not wrong.any():
        return f"{entry}, and all changes have the sum {T.sum():.12g}, which must be at most 1"
    if x[k] == 0 and T[k, j] > 0:
        return f"{entry}, though nobody is of type {k}. Is a factor x[{k}] missing?"
    return f"{entry}, and must be from 0 to 1"
