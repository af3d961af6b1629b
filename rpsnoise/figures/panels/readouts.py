"""The numbers at the present settings, as they are read off a panel."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...analysis.absorption import Absorption
from ...analysis.stationary import Stationary
from ...model.naming import four_digits, four_digits_of_logarithm, number
from ...surveys.long_waits import trusted_times
from ...surveys.survey import Survey
from ..description import Table
from ..marks import TypeName, Words


def by_type(
    heading: Words,
    survey: Survey,
    text: Callable[[Any, int], str],
    point: Any,
    kind: Any = "numbers",
) -> Table:
    """The numbers at the present settings, for the types of the face. Dashes stand for none."""
    names = (TypeName(i, survey.labels[i]) for i in survey.scenario.face)
    return Table(
        heading, [[[name], text(point, name.type) if point else "–"] for name in names], kind
    )


def chance_of(found: Absorption, i: int) -> str:
    """A type's probability to win, without digits that are lost in its error."""
    value, error = found.probability[i], found.probability_error[i]
    log, log_error = found.log_probability[i], found.log_probability_error[i]
    if value < 1e-300 and log_error < abs(log) / 10 < np.inf:
        return four_digits_of_logarithm(log, log_error)
    if value < 2 * error or (value == 0 and log_error):
        return f"below {number(max(value + 2 * error, 1e-300), 1)}"
    if error > 1e-6 and value > 1 - 2 * error:
        return f"over {1 - float(f'{1 - value + 2 * error:.1g}'):.6g}"
    return four_digits(value, error)


def time_of(found: Absorption, i: int) -> str:
    """The time that a type needs when it wins."""
    if np.isnan(trusted_times(found)[i]):
        return "–"
    return four_digits_of_logarithm(
        found.log_conditional_time[i], found.log_conditional_time_error[i]
    )


def mean_of(found: Stationary, i: int) -> str:
    """A type's mean frequency, and its standard deviation."""
    mean = four_digits(found.mean[i], found.mean_error[i])
    return f"{mean} ({four_digits(found.std[i], found.std_error[i])})"
