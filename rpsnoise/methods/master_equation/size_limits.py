"""What a lattice costs, and whether it can be solved on this machine, from its size alone."""

import math
from typing import NamedTuple

from ...runtime.machine import free_memory
from ...runtime.refusals import TooLarge, TooManyPoints

MOST_SECONDS = 600.0
_SMALL = 2e7  # bytes that are not worth asking the system about


class Cost(NamedTuple):
    """About the processor time of a solve, and its peak bytes."""

    seconds: float
    memory: float


def cost(N: int, d: int) -> Cost:
    """Of the lattice of d types."""
    n, facet = math.comb(N + d - 1, d - 1), math.comb(N + d - 2, d - 2)
    if n > 1e90:
        return Cost(math.inf, math.inf)
    # The largest fronts (see `chain`) have about as many states as a face that lacks one type. The
    # memory grows with the square of that number, and the operations with its cube. The constants
    # were fitted to what `chain.layout` gives, and the seconds to solves of 2 to 30 types.
    fitted = {3: (max(5 * math.log(N) - 10, 5), 7.5, 6.5), 4: (3.8, 5, 1.4), 5: (1.9, 4, 0.7)}
    entries, space, operations = fitted.get(d, (1, 3.3, 0.5))
    per_state = 330 + 24 * d + 20 * d * (d - 1)
    memory = per_state * n + (32 * entries + 16 * space) * facet**2
    return Cost(4e-10 * (operations * facet**3 + 500 * n) + 2.5e-9 * memory, memory)


def cost_of_pairs(N: int, d: int) -> Cost:
    """Of following one mutant through every count, in each pair of d types."""
    return Cost(2e-7 * N * math.comb(d, 2), 36.0 * N)


def _lack_of(memory: float) -> str:
    """What to say of so many bytes; nothing if they are free."""
    if memory <= _SMALL or memory <= (free := free_memory()):
        return ""
    amount = f"about {float(f'{memory / 1e9:.3g}'):g} GB" if memory < 1e15 else "over a million GB"
    return f"needs {amount} of memory, and {free / 1e9:.3g} GB are free"


def require_room(result: str, memory: float, argument: str) -> None:
    """Refuse a result of so many bytes if it does not fit. The `argument` sets its size."""
    if lack := _lack_of(memory):
        raise TooManyPoints(f"{result} is too large: it {lack}. Give a lower value of {argument}")


def require(task: str, needs: Cost, most: Cost | None = None) -> None:
    """Refuse a task that is too large for this machine, or for what the caller spends at `most`."""
    seconds, memory = needs
    if lack := _lack_of(memory):
        reason = lack
    elif seconds > MOST_SECONDS:
        reason = f"takes about {seconds / 60:.3g} minutes, and the limit is {MOST_SECONDS / 60:g}"
    elif most is not None and (seconds > most.seconds or memory > most.memory):
        reason = "costs more than a quick answer may"
    else:
        return
    raise TooLarge(f"{task} is too large: solving it {reason}")
