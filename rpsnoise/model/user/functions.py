"""Users' own functions: calling them on many states, naming them, and pickling them."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakSet

import numpy as np

from ..inputs.aliases import FunctionOrAddress, Numbers, Row, Rows
from ..inputs.labelled import in_order
from ..inputs.parameters import Parameters

GAMMA_ROUNDING = 1e-12
"""A γ this far outside [0, 1] is put down to the rounding of the payoffs."""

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


def check_arguments(user: UserFunction, arguments: tuple[str, ...], parameters: Parameters) -> None:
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
            f"the game calls {user}({call}), which fails: {error}. Each further argument of the "
            "function needs a value in parameters={…}, and each parameter must be an argument"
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
    """Begin each column of `out` with the user's payoffs at that column of x."""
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
        out[: len(values), column] = values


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
        if -GAMMA_ROUNDING <= value <= 1 + GAMMA_ROUNDING:
            return min(max(float(value), 0.0), 1.0)
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"gamma must return a probability from 0 to 1, but gamma({model:g}, {focal:g}) is {value}"
    )
