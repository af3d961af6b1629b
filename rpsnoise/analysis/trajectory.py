"""One path of the population through time."""

from functools import partial
from typing import Any

import numpy as np

from ..methods.choice import method_for, refuse_dt
from ..methods.declaration import Solver
from ..methods.master_equation import size_limits
from ..methods.sampling.paths import sample_path
from ..methods.sampling.samplers import Sampler
from ..methods.sampling.seeds import Seed, whole_seed
from ..model.inputs import checks
from ..model.model import Model
from ..runtime import parallel
from .result import Trajectory, with_warnings
from .start import start


def trajectory(
    model: Model,
    x0: Any = None,
    *,
    t_max: float = 500,
    method: str = "sde",
    dt: float | None = None,
    points: int = 2001,
    seed: Seed = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Trajectory:
    """Follow one population for `t_max` generations, or until one type has taken over.

    By default the frequencies follow the Langevin equation dx = A(x) dt + C(x) dW, where A is
    `Model.drift` and C is `Model.noise`.

    Parameters
    ----------
    model : Model
        The population.
    x0 : array_like, dict or pandas.Series, optional
        The start, as for `absorption`.
    t_max : float, default 500
        The length of the path in generations, each of N steps.
    method : str, default "sde"
        "sde" is the Langevin equation in long steps, and "euler" the same in the paper's fixed
        steps. "ode" leaves out the noise. "ibs" simulates every single event. "leap" takes long
        steps and keeps rare types as whole individuals: use it for single mutants and for μN < 1.
    dt : float, optional
        The time step, as for `absorption`. Steps also end at each of the `points`.
    points : int, default 2001
        How many evenly spaced times are recorded.
    seed, progress
        As for `absorption`.
    threads : int, optional
        Accepted as by the other questions; one path uses one thread.

    Returns
    -------
    Trajectory
        With the times `t`, the frequencies `x`, and the type that is `absorbed`, if any.

    Raises
    ------
    ValueError
        If the start is no state of this population.
    Refusal
        If so many `points` would not fit in memory.

    Warns
    -----
    ResultWarning
        If the method or its step does not suit the model.

    See Also
    --------
    ensemble : The mean over many paths. An average of trajectories is biased, since they stop.

    Notes
    -----
    Under "ode", a start at which the drift is zero within rounding stays where it is. Unless the
    rule brings absent types back, a frequency below 1e-308 reads 0 but is still followed, and
    recovers at the right time. A very steep rule is slow to follow, and an extremely steep one is
    replaced by its limit or a milder one, with a warning.

    References
    ----------
    Traulsen, Claussen and Hauert (2012), Phys. Rev. E 85, 041901, figure 2.

    Examples
    --------
    >>> model = rn.Model(rn.rock_scissors_paper(s=1.4), N=10_000)
    >>> path = rn.trajectory(model, [0.6, 0.25, 0.15], t_max=100, points=101, seed=1)
    >>> path.x.shape, path.absorbed
    ((101, 3), None)
    """
    chosen = method_for("trajectory", method)
    t_max = checks.positive("t_max", t_max, 1e15)
    points = checks.whole("points", points, 2, 10**8)
    task = partial(_path, model, x0, t_max, points, chosen, dt, whole_seed(seed))
    return with_warnings(lambda: parallel.gather([task], threads, progress)[0])


def _path(
    model: Model,
    x0: Any,
    t_max: float,
    points: int,
    method: Sampler | Solver,
    dt: float | None,
    seed: int,
) -> Trajectory:
    x0 = start(model, x0, method.name)
    copies = 6 if isinstance(method, Solver) else 4 if method.whole_individuals else 3
    memory = 8.0 * points * (copies * len(x0) + 6)  # measured, at the peak
    size_limits.require_room(f"a path of {len(x0)} types at {points} times", memory, "points")
    t = np.linspace(0, t_max, points)
    result = partial(Trajectory, model=model, method=method.name, x0=x0)
    taken_over = not model.arising.any_type and np.count_nonzero(x0) == 1
    if isinstance(method, Solver):
        refuse_dt(method, dt)
        assert method.trajectory is not None
        if taken_over:
            return result(t=t[:1], x=x0[None], absorbed=int(x0.argmax()))
        return result(t=t, x=method.trajectory(model, x0, t))
    scheme = method.scheme(model, dt)
    if taken_over:
        return result(seed=seed, t=t[:1], x=x0[None], absorbed=int(x0.argmax()))
    return result(seed=seed, **sample_path(model, method, scheme, x0, t, seed)._asdict())
