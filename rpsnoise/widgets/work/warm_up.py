"""Computing a page's panels without a browser."""

import threading

from ...files.scenario import Scenario
from ..panels.kinds import kinds_for
from .job import Job


def compute_panels(scenario: Scenario) -> None:
    """Fill the cache with all that a visitor of this scenario would wait for.

    A page that opens meanwhile begins with its first panel, so this begins with the last.
    """
    for kind in reversed(kinds_for(scenario)):
        if kind.survey.shared:
            survey = kind.survey(scenario)
            Job(survey, threading.RLock(), lambda: None).want(survey, watched=True, here=True)
