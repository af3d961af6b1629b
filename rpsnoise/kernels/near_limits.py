"""Long steps that miss no first passage: they shorten as a count nears its limit, and the last few
individuals come or go one by one.

X holds counts, and `common` is 0 for the types that are whole individuals and 1 for the others.
"""

import numpy as np

from .aliases import Generators, Row, Rows
from .common_types import drift
from .driver import HIGH, LOW, Setting
from .pair_rates import Rates
from .simd.compiling import inline
from .simd.random_numbers import draw, uniform

_NEAR, _FAR_AGAIN = 6.0, 10.0
"""The distances from its limit at which a count becomes whole, and real again."""
_NOISE, _DRIFT = 0.03, 0.25
"""Within a step: the variance as a share of the squared distance, and the drift as one of the
distance. A count then all but never gets to its limit and back."""


@inline
def _distance(setting: Setting, X: Rows, i: int) -> Row:
    return np.minimum(X[i] - setting.limits[LOW, i], setting.limits[HIGH, i] - X[i])


@inline
def sort_out(setting: Setting, X: Rows, bits: Generators, common: Rows) -> None:
    """As `rare_types.sort_out`, also for counts near a limit. All of them may be whole, so they are
    rounded in a way that keeps their sum."""
    steps, carried = setting.steps, uniform(draw(bits))
    zero = total = of_common = np.zeros_like(X[0])
    for i in range(len(X)):
        whole = np.floor(X[i])
        was_whole = X[i] == whole
        rare = X[i] < np.where(was_whole, zero + steps.common_from, steps.rare_below)
        rare = rare | (_distance(setting, X, i) < np.where(was_whole, zero + _FAR_AGAIN, _NEAR))
        carried = carried + np.where(rare, X[i] - whole, 0.0)
        one_more = np.where(was_whole, 0.0, np.floor(carried))
        X[i], carried = np.where(rare, whole + one_more, X[i]), carried - one_more
        common[i] = np.where(rare, zero, 1.0)
        total, of_common = total + X[i], of_common + common[i] * X[i]
    missing = (setting.N - total) / np.maximum(of_common, 1)
    for i in range(len(X)):
        X[i] = X[i] + (common[i] * X[i]) * missing


@inline
def longest_step(setting: Setting, rates: Rates, X: Rows, common: Rows, spare: Rows) -> Row:
    """The step that the common type nearest to its limit allows. `rates` must be up to date."""
    steps, N = setting.steps, setting.N
    drift(setting, rates, common, spare)
    speed = hurry = np.zeros_like(X[0])
    for i in range(len(X)):  # within a step the flow may turn, so the fastest type counts
        speed = np.maximum(speed, np.abs(spare[i]) * N)
    for i in range(len(X)):
        variance = steps.turnover * X[i] * (1 - X[i] * (1 / N)) + steps.mutants
        distance = np.maximum(_distance(setting, X, i), 1)
        own = (variance / (_NOISE * distance) + speed * (1 / _DRIFT)) / distance
        hurry = np.maximum(hurry, common[i] * own)
    return 1 / np.maximum(hurry, 1e-30)
