"""What a method hands back: an estimate of absorption, or of a distribution."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

_MAY_LEAVE_FLOATS = "probability", "time", "conditional_time"


def _plain(value: np.ndarray) -> Any:
    return value if np.ndim(value) else float(value)


def with_logarithms(fields: Mapping[str, Any]) -> dict[str, Any]:
    """These fields of a result, with whichever of a number and its logarithm is missing.

    `time` goes with `log_time`, and so do the probabilities and the conditional times. The error
    of a logarithm is the relative error of the number. A missing error is zero.
    """
    found = dict(fields)
    for name in _MAY_LEAVE_FLOATS:
        value, log = found.get(name), found.get(f"log_{name}")
        with np.errstate(all="ignore"):
            if log is None and value is not None:
                error = found.setdefault(f"{name}_error", _plain(np.zeros_like(value)))
                found[f"log_{name}"] = _plain(np.log(value))
                found[f"log_{name}_error"] = _plain(np.where(error, np.divide(error, value), 0.0))
            elif value is None and log is not None:
                error = found.setdefault(f"log_{name}_error", _plain(np.zeros_like(log)))
                found[name] = _plain(value := np.exp(log))
                found.setdefault(f"{name}_error", _plain(np.where(error, error * value, 0.0)))
    return found


class Estimate(NamedTuple):
    """Absorption from one start. A conditional time is NaN where that type cannot win."""

    probability: np.ndarray
    time: float
    conditional_time: np.ndarray
    probability_error: np.ndarray
    time_error: float
    conditional_time_error: np.ndarray
    log_probability: np.ndarray
    log_time: float
    log_conditional_time: np.ndarray
    log_probability_error: np.ndarray
    log_time_error: float
    log_conditional_time_error: np.ndarray

    @classmethod
    def of(cls, **fields: Any) -> "Estimate":
        """From each number or its logarithm; see `with_logarithms`."""
        return cls(**with_logarithms(fields))

    @classmethod
    def decided(cls) -> "Estimate":
        """For a population of a single type."""
        return cls.of(probability=np.ones(1), time=0.0, conditional_time=np.zeros(1))

    @classmethod
    def mixed(cls, parts: Sequence["Estimate"], weights: np.ndarray) -> "Estimate":
        """From a start that is drawn among those of the `parts`, with these probabilities."""
        log, error = {}, {}
        with np.errstate(all="ignore"):
            for name in "log_probability", "log_time", "log_conditional_time":
                log[name] = np.array([getattr(part, name) for part in parts])
                error[name] = np.array([getattr(part, f"{name}_error") for part in parts])
            drawn = np.log(weights)
            wins = drawn[:, None] + log["log_probability"]
            given_win = wins - np.logaddexp.reduce(wins)
            spent = np.where(wins > -np.inf, given_win + log["log_conditional_time"], -np.inf)
            error["log_conditional_time"] += 2 * error["log_probability"]
            fields: dict[str, Any] = {}
            for name, terms in zip(log, (wins, drawn + log["log_time"], spent), strict=True):
                total = np.logaddexp.reduce(terms)
                most = np.logaddexp.reduce(np.where(terms > -np.inf, terms + error[name], terms))
                fields |= {
                    name: _plain(total),
                    f"{name}_error": _plain(np.nan_to_num(most - total)),
                }
        fields["log_conditional_time"][fields["log_probability"] == -np.inf] = np.nan
        errors = weights @ [part.probability_error for part in parts]
        return cls.of(**fields, probability_error=errors)

    def among(self, types: Sequence[int] | np.ndarray, d: int) -> "Estimate":
        """This estimate for a face, with the absent ones of all d types filled in."""
        return Estimate(**_among(self._asdict(), types, d, ndim=1))


class Values(NamedTuple):
    """Absorption from many starts: probabilities (n, d) and mean times (n,), and their errors."""

    probability: np.ndarray
    time: np.ndarray
    probability_error: np.ndarray
    time_error: np.ndarray
    log_probability: np.ndarray
    log_time: np.ndarray
    log_probability_error: np.ndarray
    log_time_error: np.ndarray

    @classmethod
    def of(cls, **fields: Any) -> "Values":
        """From each number or its logarithm; see `with_logarithms`."""
        return cls(**with_logarithms(fields))

    def among(self, types: Sequence[int] | np.ndarray, d: int) -> "Values":
        """These values for a face, with the absent ones of all d types filled in."""
        return Values(**_among(self._asdict(), types, d, ndim=2))


def _among(
    fields: dict[str, Any], types: Sequence[int] | np.ndarray, d: int, ndim: int
) -> dict[str, Any]:
    """Those fields that have `ndim` axes have the types on their last."""
    absent = {
        "log_probability": -np.inf,
        "conditional_time": np.nan,
        "log_conditional_time": np.nan,
    }
    for name, value in fields.items():
        if np.ndim(value) == ndim:
            fields[name] = np.full((*value.shape[:-1], d), absent.get(name, 0.0))
            fields[name][..., list(types)] = value
    return fields


MOST_BLANK = 0.1
"""The share of the starts that an approximate solver may leave open."""


class Field(Protocol):
    """Absorption from every start."""

    @property
    def is_exact(self) -> bool:
        """Whether it solves every state, so that only a start that may never absorb has NaN."""

    def at(self, x: np.ndarray) -> Estimate:
        """From the frequencies x; a ValueError where the solver cannot vouch for the answer."""

    def values(self, x: np.ndarray) -> Values:
        """From the frequencies x (n, d), interpolated; NaN where unknown."""


class Distribution(NamedTuple):
    """The stationary state: the mean and standard deviation of each frequency, with their errors.

    `states` (n, d) is an even lattice, or the corners, and `probability` (n,) is the share of time
    at or round each. Both are None if unknown.
    """

    mean: np.ndarray
    mean_error: np.ndarray
    std: np.ndarray
    std_error: np.ndarray
    states: np.ndarray | None
    probability: np.ndarray | None


class QuasiDistribution(NamedTuple):
    """The state of a population in which no type has been lost so far, and how that ends.

    `states` (n, d) is an even lattice with its boundary, and `log_probability` (n,) is that of the
    probability at or round each: −inf for none, and NaN where it is too small to be known.
    """

    mean: np.ndarray
    mean_error: np.ndarray
    std: np.ndarray
    std_error: np.ndarray
    states: np.ndarray
    log_probability: np.ndarray
    log_time: float
    """Of the mean generations until a type is lost."""
    log_time_error: float
    first_lost: np.ndarray
    """The probability that each type is the first to be lost."""
    first_lost_error: np.ndarray


class Evolution(NamedTuple):
    """The distribution at each of several times: what a method gives of an `Ensemble`."""

    mean: np.ndarray
    mean_error: np.ndarray
    std: np.ndarray
    std_error: np.ndarray
    fixed: np.ndarray
    fixed_error: np.ndarray
    survival: np.ndarray
    survival_error: np.ndarray
    states: np.ndarray | None
    probability: np.ndarray | None


def steps_until(t: np.ndarray, N: int) -> np.ndarray:
    """How many steps of the process are complete at the times t, as floats."""
    return np.floor(t * N * (1 + 1e-15))


def share_error(count: np.ndarray, runs: int) -> np.ndarray:
    """The standard error of count/runs. One more run of each kind keeps it above zero."""
    guess = (count + 1) / (runs + 2)
    return np.sqrt(guess * (1 - guess) / runs)


def certain_distribution(states: np.ndarray, probability: np.ndarray) -> Distribution:
    """The moments, without error, of the given probabilities of the states."""
    mean, d = probability @ states, states.shape[1]
    std = np.sqrt(probability @ (states - mean) ** 2)
    return Distribution(mean, np.zeros(d), std, np.zeros(d), states, probability)
