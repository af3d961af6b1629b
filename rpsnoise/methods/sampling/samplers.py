"""The samplers, each declared once."""

from collections.abc import Callable
from dataclasses import dataclass

from ...model.model import Model
from ..declaration import PASSAGES, Method, Outlook
from . import schemes


@dataclass(frozen=True, kw_only=True)
class Sampler(Method):
    """A method that follows single populations."""

    samples = True
    scheme: Callable[[Model, float | None], schemes.Scheme]
    """Takes the model and the user's dt, if any."""
    first_order: bool = False
    """Whether its bias is proportional to dt, so that a second sample must measure it."""
    chains: int = 64
    """The chains in each of the two groups of a time average."""
    runs_per_task: tuple[int, int] = (64, 2048)
    """In a sweep: the fewest that fill the lanes, and a number at which idle lanes hardly count."""

    def answers(self, question: str) -> bool:
        """A passage ends at a whole count. No sample gives the quasi-stationary state."""
        return self.whole_individuals if question in PASSAGES else question != "quasi_stationary"


def _leap_outlook(question: str, model: Model, d: int) -> Outlook:
    """A time average always ends, but a run may never be absorbed, nor pass."""
    return Outlook(sure=question not in ("absorption", *PASSAGES))


SAMPLERS = (
    Sampler(
        name="leap",
        title="Leaps",
        whole_individuals=True,
        outlook=_leap_outlook,
        scheme=schemes.leaps,
    ),
    Sampler(name="sde", title="SDE", whole_individuals=False, scheme=schemes.langevin_steps),
    Sampler(
        name="euler",
        title="SDE in Euler steps",
        whole_individuals=False,
        scheme=schemes.euler_steps,
        first_order=True,
    ),
    Sampler(
        name="ibs",
        title="IBS",
        whole_individuals=True,
        scheme=schemes.single_events,
        chains=32,
        runs_per_task=(32, 512),
    ),
)
