"""The cost of a generation by each method, in the set-up of the paper's figure 5.

That is a neutral game under the local update, with μ = 1/N, in a single run.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from ..methods.sampling import batches, schemes
from ..model import rates
from ..model.games.kinds import MatrixGame
from ..model.inputs import checks
from ..model.inputs.simplex import round_to_lattice
from ..model.model import Model
from ..runtime import clock, control

_SCHEMES: dict[str, Callable[[Model], schemes.Scheme]] = {
    "ibs": schemes.single_events,
    "euler": schemes.euler_steps,
    "sde": schemes.euler_steps,  # its name in release 1.0
}


def _paper_steps(model: Model, x: np.ndarray) -> Callable[[int], None]:
    """The paper's own integrator, which diagonalises B at every step, on the states x."""
    rng = np.random.default_rng(0)

    def steps(count: int) -> None:
        for _ in range(count):
            control.check()
            kicks = rng.standard_normal(x[:, 1:].shape) * np.sqrt(schemes.PAPER_DT)
            noise = np.matvec(rates.noise(model, x), kicks)
            noise = np.column_stack([noise, -noise.sum(axis=1)])
            moved = np.maximum(x + rates.drift(model, x) * schemes.PAPER_DT + noise, 0)
            x[:] = moved / moved.sum(axis=1, keepdims=True)

    return steps


def seconds_per_generation(method: str, N: int, d: int, budget: float = 0.02) -> float:
    """The processor time of one generation of one population, as in the paper's figure 5.

    Parameters
    ----------
    method : str
        "ibs" for single events. "euler", or equally "sde", for the Langevin equation in steps of
        0.01. "paper" for those steps with B diagonalised at each, as the paper does it.
    N, d : int
        The numbers of individuals and of types.
    budget : float, default 0.02
        About how many seconds the measurement takes.

    Returns
    -------
    float
        Seconds.
    """
    checks.choice("method", method, (*_SCHEMES, "paper"))
    N, d = checks.whole("N", N, 2), checks.whole("d", d, 2)
    model = Model(MatrixGame(np.ones((d, d))), N=N, mu=1 / N)
    x = round_to_lattice(np.ones(d), N) / N
    steps: Callable[[int], object]
    if method == "paper":
        # Many paths share each NumPy call, or small games would time Python and not the method.
        paths = max(1, 5000 // d**2)
        steps, generations = _paper_steps(model, np.tile(x, (paths, 1))), schemes.PAPER_DT * paths
    else:
        scheme = _SCHEMES[method](model)
        batch = batches.Batch(model, scheme, x[None], seed=0, lone=True)
        generations = scheme.tick
        steps = lambda count: batch.run([count])  # noqa: E731
    steps(1)  # compiles
    count = 1
    with threadpool_limits(1):
        while True:
            spent = clock.seconds_for(partial(steps, count))
            if spent >= budget / 3:  # A pause, as for collecting garbage, does not come twice.
                spent = min(spent, clock.seconds_for(partial(steps, count)))
            if spent >= budget / 3:
                return spent / (count * generations)
            count = int(count * min(16, max(2, 0.4 * budget / (spent + 1e-6))))
