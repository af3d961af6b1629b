"""Surveys across the range of a slider, with one more point where the slider stands."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..files.scenario import Scenario
from ..model.settings import model_settings
from ..runtime.refusals import Refusal, TooLarge
from . import cache
from .sentences import BeyondBudget
from .survey import Found, Step, Survey


@dataclass
class _Range:
    """What goes on from one survey to the next, while only the varied numbers change."""

    identity: object
    outcome: Any = None
    """What `across` has found in the end, or its refusal."""


class Across(Survey[Found]):
    """A click on its curves computes one point. `Found` is a named tuple with a field `present`."""

    def __init__(self, scenario: Scenario, earlier: Survey | None = None) -> None:
        super().__init__(scenario)
        self._range = _Range((self.curves_key, self.function_values))
        if isinstance(earlier, Across) and earlier._range.identity == self._range.identity:
            self._range = earlier._range

    def across(self) -> Iterator[Step]:
        """Ever better curves, which do not depend on the present values of the varied numbers."""
        raise NotImplementedError

    def at_present(self, found: Found) -> object:
        """The point for the present values; None if there is none."""
        raise NotImplementedError

    @cached_property
    def curves_key(self) -> Hashable:
        """All that `across` depends on."""
        return super().key

    @property
    def key(self) -> Hashable:
        return self.curves_key, tuple(model_settings(self.model)[name] for name in self.varied)

    @property
    def _stored_as(self) -> object:
        return "range", type(self), self.curves_key

    def known(self) -> Found | None:
        outcome = self._range.outcome = self._range.outcome or cache.recall(self._stored_as)
        return None if isinstance(outcome, Refusal) else outcome

    def steps(self) -> Iterator[Step]:
        found: Any = self.known()
        if self._range.outcome is None:
            try:
                for step in self.across():
                    found = step.found or found
                    yield step
            except Refusal as refusal:
                if isinstance(refusal, TooLarge):  # which depends on the moment
                    raise
                found = refusal.with_traceback(None)
            self._range.outcome = found or BeyondBudget()
            cache.keep(self._stored_as, self._range.outcome)
        if isinstance(self._range.outcome, Refusal):
            raise self._range.outcome
        yield Step(found, 0.9, "The present settings")
        yield Step(found._replace(present=self.at_present(found)))
