"""The solvers, each declared once."""

import numpy as np

from ..model.inputs.simplex import round_to_lattice
from ..model.model import Model
from .declaration import Solver
from .estimates import Distribution, Estimate, certain_distribution
from .flow import ode
from .fokker_planck import backward, forward, linear
from .master_equation import exact, rare_mutations


def _exact_absorption(model: Model, x0: np.ndarray) -> Estimate:
    return exact.absorption_at(model, round_to_lattice(x0, model.N))


def _exact_stationary(model: Model, x0: np.ndarray | None) -> Distribution:
    counts, probability = exact.stationary_state(model)
    return certain_distribution(counts / model.N, probability)


def _rare_stationary(model: Model, x0: np.ndarray | None) -> Distribution:
    return certain_distribution(np.eye(model.game.n_types), rare_mutations.stationary_shares(model))


SOLVERS = (
    Solver(name="ode", title="ODE", whole_individuals=False, trajectory=ode.integrate),
    Solver(
        name="exact",
        title="Master equation",
        whole_individuals=True,
        absorption=_exact_absorption,
        stationary=_exact_stationary,
    ),
    Solver(
        name="pde",
        title="Fokker–Planck",
        whole_individuals=False,
        absorption=backward.absorption_at,
        stationary=forward.stationary_state,
    ),
    Solver(
        name="linear",
        title="Linear noise",
        whole_individuals=False,
        stationary=linear.stationary_state,
    ),
    Solver(
        name="rare", title="Rare mutations", whole_individuals=False, stationary=_rare_stationary
    ),
)
