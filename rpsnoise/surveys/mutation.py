"""The stationary mean and spread against μ: which method is asked at which rate."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from typing import ClassVar, NamedTuple

import numpy as np

import rpsnoise as rn

from ..methods.choice import METHODS, PANEL, concerns_population, outlook
from ..methods.sampling.schemes import leaps
from ..model.model import Model
from ..model.naming import number
from ..runtime.refusals import SeveralStationaryStates
from ..runtime.warning_classes import any_of
from . import long_run
from .across import Across
from .budgets import attempt
from .script import listed
from .sentences import NoPicture, Wording, located, span
from .solved_faces import solved_size, solvers
from .survey import Columns, Step

POINT_BUDGET = 0.8
"""Processor seconds for one average. A solve may take twice that."""
_TRAP_ALLOWANCE = 0.4
"""Processor seconds for all searches for stable states."""
_TRAPPED_BUDGET = 0.03
"""Processor seconds after which we stop waiting for a move between several stable states."""
_VISIBLE_GAP = 0.02
"""A difference in a mean or a standard deviation that can be seen in the chart."""
_TRUSTED = "solver", "leap", "ibs"
_MOST_FOR_IBS = 300
"""The largest N at which single events are simulated beside leaps."""


class Allowance(NamedTuple):
    """Processor seconds for the parts of the work."""

    solvers: float
    gaps: float
    """For simulations at the rates that no solver answers."""
    comparison: float
    """For each sampler, at the rates that have an answer."""


class Curves(NamedTuple):
    points: dict[tuple[str, float], rn.Stationary]
    """By the curve ("solver", or a sampler's name) and μ."""
    several: list[float]
    """The rates at which there are several stationary states."""
    traps: dict[float, np.ndarray]
    """By rate, the stable states of the flow, where it has several and no solver answers."""
    rates: list[float]
    """All that are asked for, in rising order."""
    complete: bool = False
    present: tuple[str, rn.Stationary] | None = None
    """The point at the present μ, and its curve."""

    @property
    def all_points(self) -> dict[tuple[str, float], rn.Stationary]:
        """`points` with the present one."""
        if self.present is None:
            return self.points
        curve, point = self.present
        return self.points | {(curve, point.model.mu): point}

    def truth(self, mu: float) -> rn.Stationary | None:
        """The most trusted point at a rate, which is never the SDE's."""
        known = (self.points.get((curve, mu)) for curve in _TRUSTED)
        return next(filter(None, known), None)

    @property
    def gaps(self) -> list[float]:
        """The rates without a `truth`."""
        return [mu for mu in self.rates if not self.truth(mu)]


def rates(N: int) -> list[float]:
    """From well below 1/N up to 1: half decades where the curves bend most, and a few below."""
    first = -math.ceil(math.log10(N)) - 2
    rare = np.arange(first, -4, max(1, math.ceil((-4 - first) / 4)))
    return [float(f"{10.0**e:.1g}") for e in (*rare, *np.arange(max(first, -4), 0.1, 0.5))]


class Search:
    """Fills in `Curves`. Each generator yields what it is about to do."""

    def __init__(self, model: Model, seed: int, allowance: Allowance, at: list[float]) -> None:
        self._models = {mu: model.replace(mu=mu) for mu in reversed(at)}
        self._seed, self._allowance = seed, allowance
        self.found = Curves({}, [], {}, sorted(self._models))

    def curves(self, complete: bool = False) -> Curves | None:
        """None while there is nothing to draw. In the end, that takes more than a point or two."""
        known = {mu for _, mu in self.found.points} | self.found.traps.keys()
        if not self.found.points or (complete and len(known) < min(3, len(self._models))):
            return None
        return Curves._make(map(copy, self.found))._replace(complete=complete)

    def solve(self) -> Iterator[str]:
        """Go down in μ. An approximation that has failed twice in a row is not asked again, since
        rarer mutations only make it harder."""
        left, failures = self._allowance.solvers, Counter[str]()
        for mu, model in self._models.items():
            for solver in solvers("stationary", model, PANEL if left > 0 else PANEL.only_quick()):
                name, is_sure = solver.name, outlook(solver, "stationary", model).sure
                if not (is_sure or solver.is_limit) and failures[name] > (left > 0):
                    continue
                yield f"Solving for μ = {number(mu)}"
                solved = attempt(2 * POINT_BUDGET, long_run.moments, model, None, method=name)
                left -= solved.seconds
                if solved.value and long_run.is_sure(solved.value):
                    self.found.points["solver", mu], failures[name] = solved.value, 0
                    break
                failures[name] += 1
                if concerns_population(solved.refusal, name):
                    self.found.several.append(mu)
                    break
        if len(self.found.several) == len(self._models):
            raise SeveralStationaryStates

    def find_traps(self) -> Iterator[str]:
        """Look for several stable states at the rates that no solver answers."""
        left = _TRAP_ALLOWANCE
        for mu, model in self._models.items():
            if ("solver", mu) not in self.found.points and left > 0:
                yield "Looking for stable states"
                search = attempt(_TRAP_ALLOWANCE, long_run.stable_states, model)
                left -= search.seconds
                if search.value is not None and len(search.value) > 1:
                    self.found.traps[mu] = search.value

    def sample(self, compare: bool = True) -> Iterator[str]:
        """First where no solver has answered, then for comparison with the solvers."""
        model = self._models[max(self._models)]
        if model.N > _MOST_FOR_IBS:
            individuals = ["leap"]
        else:  # where "leap" takes single events, it would only repeat "ibs"
            individuals = ["leap", "ibs"] if leaps(model).has_long_steps else ["ibs"]
        gaps = [mu for mu in self.found.gaps if mu not in self.found.several]
        yield from self._average(individuals[0], gaps, self._allowance.gaps)
        answered = {mu for _, mu in self.found.points}
        for method in ("sde", *individuals) if compare else ():
            wanted = [mu for mu in answered if (method, mu) not in self.found.points]
            yield from self._average(method, wanted, self._allowance.comparison)

    def _average(self, method: str, wanted: Sequence[float], left: float) -> Iterator[str]:
        """Ever longer averages, for `left` processor seconds in all. Rates without a settled
        average go first, and among them the one whose next try should be quickest."""
        tries = {
            mu: long_run.averages(self._models[mu], self._seed, method, POINT_BUDGET)
            for mu in wanted
        }
        expected = dict.fromkeys(wanted, 0.0)
        while expected:
            mu = min(
                expected, key=lambda mu: ((method, mu) in self.found.points, expected[mu], -mu)
            )
            if expected.pop(mu) > min(left, POINT_BUDGET):
                continue
            yield f"{METHODS[method].title} at μ = {number(mu)}"
            if (tried := next(tries[mu], None)) is None:
                continue
            left -= tried.seconds
            if tried.value and long_run.is_settled(tried.value):
                self.found.points[method, mu] = tried.value
            elif mu in self.found.traps and tried.seconds > _TRAPPED_BUDGET:
                continue
            if tried.value and not long_run.is_good(tried.value):
                expected[mu] = 3 * tried.seconds


class MutationCurves(Across[Curves]):
    name, title, varied = "mutation", "Mean ± standard deviation", ("mu",)
    uses, shows = ("seed",), ("face",)
    allowance = Allowance(solvers=3.0, gaps=1.2, comparison=0.7)
    wording: ClassVar[Wording] = {
        rn.ApproximationWarning: "Only approximate, as single individuals matter.",
    }

    def caption(self) -> str:
        text = "Left of <i>μ</i> = 1/<i>N</i> mutants come one by one, which the SDE cannot follow."
        if self.model.arising.rule_has_newcomers:
            text = "This rule brings lost types back even without mutation."
        return f"The long run for <i>N</i> = {self.model.N:,}. {text} Click to set <i>μ</i>."

    @property
    def N(self) -> int:
        return self.model.N

    @property
    def cure(self) -> str:
        """The end of a sentence on a missing answer: the control that would bring it."""
        small = solved_size(self.d)
        return f"; lower N to {small:,} or less" if 4 <= small < self.N else ""

    def across(self) -> Iterator[Step]:
        if self.model.N != self.N:
            raise NoPicture(f"This selection is too strong for N = {self.N:,}; weaken it.")
        search = Search(self.model, self.scenario.seed, self.allowance, rates(self.N))
        for doing in itertools.chain(search.solve(), search.find_traps()):
            yield Step(search.curves(), 0.2, doing)
        for doing in search.sample():
            yield Step(search.curves(), 0.7, doing)
        if (curves := search.curves(complete=True)) is None:
            raise NoPicture(
                f"{self.N:,} individuals take too long to follow until they settle{self.cure}."
            )
        yield Step(curves)

    def at_present(self, found: Curves) -> tuple[str, rn.Stationary] | None:
        mu, points = self.model.mu, found.points
        if mu not in found.rates and self.model.arising.any_type:
            search = Search(self.model, self.scenario.seed, self.allowance, [mu])
            with suppress(SeveralStationaryStates):
                list(itertools.chain(search.solve(), search.sample(compare=False)))
            points = search.found.points
        return next(((c, points[c, mu]) for c in _TRUSTED if (c, mu) in points), None)

    def remarks(self, found: Curves) -> list[str]:
        sentences = ["Left of 1/N the dashed SDE leaves the true curve."] * self._sde_departs(found)
        if found.several:
            where = span("μ", found.several)
            sentences.append(
                f"At {where}, where the population ends up depends on where it starts."
            )
        gaps = [mu for mu in found.gaps if mu not in found.several and found.complete]
        if stuck := [mu for mu in gaps if mu in found.traps]:
            sentences.append(
                f"At {span('μ', stuck)} the population has several stable states, and hardly ever "
                "leaves the one that it is in."
            )
        if slow := [mu for mu in gaps if mu not in stuck]:
            sentences.append(
                f"At {span('μ', slow)} the population takes too long to follow until it "
                f"settles{self.cure}."
            )
        # The caption has already said that the SDE fails below 1/N.
        warnings = (
            (point.method, mu, message)
            for (curve, mu), point in found.all_points.items()
            for message in point.warnings
            if not (
                curve == "sde" and mu * self.N < 1 and any_of([message], rn.ApproximationWarning)
            )
        )
        return sentences + located(warnings, "μ", self.wording)

    def _sde_departs(self, curves: Curves) -> bool:
        """Whether the SDE is visibly off a truth that is drawn, somewhere below μ = 1/N."""
        for (curve, mu), sde in curves.points.items():
            true = curves.points.get(("solver", mu)) or curves.points.get(("leap", mu))
            if curve == "sde" and true and mu * self.N < 1:
                mean_gap = abs(sde.mean - true.mean) - 3 * np.hypot(sde.mean_error, true.mean_error)
                std_gap = abs(sde.std - true.std) - 3 * np.hypot(sde.std_error, true.std_error)
                if max(mean_gap.max(), std_gap.max()) > _VISIBLE_GAP:
                    return True
        return False

    def table(self, found: Curves) -> Columns:
        points = list(found.points.values())
        columns: Columns = {
            "method": [point.method for point in points],
            "mu": [point.model.mu for point in points],
            "t_max": [long_run.requested_length(point) for point in points],
        }
        return columns | self.columns(points, ("mean", "mean_error", "std", "std_error"))

    def present_table(self, found: Curves) -> Columns | None:
        alone = found._replace(points={})
        return self.table(found._replace(points=alone.all_points)) if found.present else None

    def public(self, found: Curves) -> dict[tuple[str, float], rn.Stationary]:
        return {(point.method, point.model.mu): point for point in found.all_points.values()}

    def code(self, found: Curves) -> str:
        points = [(*at, long_run.requested_length(p)) for at, p in self.public(found).items()]
        return (
            f"centre = np.full({self.d}, 1 / {self.d})\n"
            f"{listed('points', points)}\n{self.name.replace('-', '_')} = {{\n"
            "    (method, mu): rn.stationary(\n"
            f"        model.replace(N={self.N}, mu=mu),\n"
            "        centre if t_max else None, method=method, t_max=t_max, seed=seed,\n"
            "    )\n    for method, mu, t_max in points\n}"
        )


class LargePopulation(MutationCurves):
    name, title = "mutation-large", "The same in a large population"
    allowance = Allowance(solvers=1.0, gaps=0.8, comparison=0.6)
    N, cure = 100_000, "; the panel above can show a smaller population"

    def caption(self) -> str:
        return (
            "For <i>N</i> = 100,000, where simulating individuals is too slow. Round a "
            "stable fixed point, fluctuations shrink as 1/√<i>N</i>."
        )

    def asked(self, model: Model) -> Model:
        try:
            return model.replace(N=self.N)
        except ValueError:  # without self-interaction, the valid range of a rule depends on N
            return model
