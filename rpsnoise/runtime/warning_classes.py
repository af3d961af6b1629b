"""The kinds of warning. Code tells warnings apart by these classes, never by their words."""

from collections.abc import Iterable
from typing import Self


class ResultWarning(UserWarning):
    """A result should not be taken at face value. Every warning of rpsnoise is one of these.

    The text of each is also kept in the result's `warnings`. The subclasses are
    `ApproximationWarning`, `TimeStepWarning`, `SamplingWarning`, `SearchWarning`,
    `PrecisionWarning`, `InputWarning`, `FunctionWarning`, `SlowFunctionWarning` and
    `FailureWarning`.

    Examples
    --------
    Make a script stop at any doubtful number:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", rn.ResultWarning)
    ...     result = rn.absorption(rn.Model(rn.rock_scissors_paper(), N=12), method="exact")
    >>> result.warnings
    ()
    """


class ApproximationWarning(ResultWarning):
    """The method rests on an assumption, such as a large population, that fails for this model."""


class TimeStepWarning(ResultWarning):
    """The time step is long enough to bias the result."""


class SamplingWarning(ResultWarning):
    """The runs were too few or too short for the estimate or its error to be trusted."""


class LongRunsWarning(SamplingWarning):
    """Runs that are too rare to be sampled last so long that they decide the mean time."""


class SearchWarning(ResultWarning):
    """A search for fixed points or limit cycles may have missed some."""


class PrecisionWarning(ResultWarning):
    """A number is less precise than usual, or beyond the range of floats."""


class InputWarning(ResultWarning):
    """An input was guessed at, rounded, reordered or ignored."""


class FunctionWarning(ResultWarning):
    """A user's function is random, or has changed since its game or rule was made."""


class SlowFunctionWarning(ResultWarning):
    """A user's function cannot be compiled. The result is right, but takes long."""


class FailureWarning(ResultWarning):
    """A model of a sweep or a start of a map gave no result, or a checkpoint could not be saved."""


class Message(str):
    """The text of a warning, which knows its class."""

    category: type[ResultWarning]

    def __new__(cls, text: str, category: type[ResultWarning] = ResultWarning) -> Self:
        """Attach the class to the text."""
        message = super().__new__(cls, text)
        message.category = category
        return message


def category_of(message: str) -> type[ResultWarning]:
    """The class of a warning; the common one for a plain text, as older files hold."""
    return getattr(message, "category", ResultWarning)


def category_named(name: str) -> type[ResultWarning]:
    """The class that a file names; the common one if a later release wrote the file."""
    found = globals().get(name)
    return found if isinstance(found, type) and issubclass(found, ResultWarning) else ResultWarning


def any_of(messages: Iterable[str], *categories: type[ResultWarning]) -> bool:
    """Whether there is a warning of one of these classes."""
    return any(issubclass(category_of(message), categories) for message in messages)
