"""The periodic orbit that attracts the deterministic flow, if there is one."""

import numpy as np

from ..methods.flow import equilibria, return_map, shooting
from ..model.model import Model
from ..runtime import control
from ..runtime.warning_classes import SearchWarning
from .model_check import check_model
from .result import Trajectory

_POINTS = 2001


def limit_cycle(model: Model) -> Trajectory | None:
    """One period of the oscillation that an infinite population settles into, if there is one.

    That is an attracting periodic orbit of dx/dt = A(x), where A is `model.drift`. Neither the
    closed orbits round a centre count, nor a heteroclinic cycle along the boundary.

    Parameters
    ----------
    model : Model
        Its mutation is included. N matters only without self-interaction.

    Returns
    -------
    Trajectory or None
        The period is `.t[-1]`, in generations. None if no cycle was found.

    Raises
    ------
    ValueError
        With more than three types the search follows the flow from a few starts. It refuses if
        the flow does not settle, and for more than 20 types.

    Warns
    -----
    SearchWarning
        If there are several cycles, or if the search cannot rule one out.

    Notes
    -----
    For three types the search can miss, without a warning: a cycle whose distance from the fixed
    point is within a factor of 1.7 of a repelling cycle's; one that is over 10⁴ times slower than
    the fastest growth, or 100 times under a rule that jumps; and without mutation, one on which a
    frequency falls below 1e-26. It is slow under `ExponentialMoran` with a very large w.

    References
    ----------
    Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901.

    Examples
    --------
    >>> model = rn.Model(rn.rock_scissors_paper(s=0.2), mu=0.001)
    >>> round(rn.limit_cycle(model).t[-1])
    134
    """
    with control.scope() as messages:
        check_model(model)
        d, orbits = model.game.n_types, []
        if d > 2 and not equilibria.is_neutral(model):
            orbits = return_map.search(model) if d == 3 else shooting.search(model)
        if any(abs(orbit.period / orbits[0].period - 1) > 1e-4 for orbit in orbits):
            control.warn(
                "There are several limit cycles; this is the first that was found.", SearchWarning
            )
    for message in messages:
        control.warn(message)
    if not orbits:
        return None
    flow, start, period = orbits[0]
    t = np.linspace(0, period, _POINTS)
    x = flow.decode(flow.follow(start, t))
    return Trajectory(model=model, method="ode", x0=x[0].copy(), t=t, x=x, warnings=tuple(messages))
