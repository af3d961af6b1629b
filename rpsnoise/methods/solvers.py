"""The solvers, each declared once: what it answers, where it applies, and what it costs."""

import numpy as np

from ..model.model import Model
from .declaration import Outlook, Solver
from .estimates import Distribution, certain_distribution
from .flow import ode
from .fokker_planck import fates, forward, linear, survivors
from .master_equation import exact, lattice_rates, rare_mutations, size_limits, stepping, survival

_NARROW_DENSITY = 10**6
"""From this N on, a stationary density of three types needs the finest grids."""
_MOST_TYPES_FOR_LINEAR = 30
_RARE_MUTANTS = 0.01
"""The mutants per generation up to which the limit of rare mutations is worth trying."""


def _exact_outlook(question: str, model: Model, d: int) -> Outlook:
    if d == 1:
        return Outlook(sure=True)
    if question == "ensemble":  # at least
        return Outlook(lattice_rates.lack_of_digits(model), *stepping.cost_of_matrix(model.N, d))
    if question == "quasi_stationary":
        return Outlook(lattice_rates.lack_of_digits(model), *survival.cost(model.N, d))
    return Outlook(lattice_rates.lack_of_digits(model), *size_limits.cost(model.N, d), sure=True)


def _pde_outlook(question: str, model: Model, d: int) -> Outlook:
    if d > 3:
        return Outlook("it takes two or three types")
    if model.N > (fates if question == "absorption" else forward).LARGEST_N:
        return Outlook("rounding hides single steps at this N")
    if question == "stationary" and model.rule.steepness == np.inf:
        return Outlook("no mesh resolves a density whose drift jumps")
    if question == "stationary" and (obstacle := lattice_rates.lack_of_digits(model)):
        return Outlook(obstacle)
    if d < 3 and question == "quasi_stationary":
        return _exact_outlook(question, model, d)
    if d < 3:
        return Outlook(seconds=0.2, memory=5e7)
    if question != "stationary":
        return Outlook(seconds=0.35, memory=1e8)
    # The memory is that of the worst case, a thin ring round a limit cycle.
    seconds = 0.35 if model.N < _NARROW_DENSITY else 2.0
    return Outlook(seconds=seconds, memory=float(np.clip(8e3 * model.N, 5e7, 3e8)))


def _rare_outlook(question: str, model: Model, d: int) -> Outlook:
    if model.arising.rule_has_newcomers:
        return Outlook("the rule brings absent types back")
    if model.arising.mutants > _RARE_MUTANTS:
        return Outlook("mutations are not rare")
    obstacle = lattice_rates.lack_of_digits(model.replace(mu=0.0))
    return Outlook(obstacle, *size_limits.cost_of_pairs(model.N, d))


def _linear_outlook(question: str, model: Model, d: int) -> Outlook:
    if d > _MOST_TYPES_FOR_LINEAR:
        return Outlook("the fixed points of so many types take too long to find")
    return Outlook(seconds=0.02 * d, memory=3e7)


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
        outlook=_exact_outlook,
        absorption=exact.absorption_at,
        absorption_field=lambda model, types, mesh: exact.LatticeField(model, types),
        stationary=_exact_stationary,
        first_passage=exact.passage_from,
        quasi_stationary=survival.quasi_stationary_state,
        ensemble=stepping.evolution,
    ),
    Solver(
        name="pde",
        title="Fokker–Planck",
        whole_individuals=False,
        outlook=_pde_outlook,
        absorption=fates.absorption_at,
        absorption_field=lambda model, types, mesh: fates.absorption_field(model, mesh, types),
        coarse_meshes=(42, 72),
        stationary=forward.stationary_state,
        first_extinction=fates.first_extinction,
        quasi_stationary=survivors.quasi_stationary_state,
    ),
    Solver(
        name="rare",
        title="Rare mutations",
        whole_individuals=False,
        outlook=_rare_outlook,
        is_limit=True,
        stationary=_rare_stationary,
    ),
    Solver(
        name="linear",
        title="Linear noise",
        whole_individuals=False,
        outlook=_linear_outlook,
        stationary=linear.stationary_state,
    ),
)
"""The better of two solvers of a question comes first."""
