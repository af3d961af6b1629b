"""Every kind of panel: the survey that it runs, and the picture that it shows."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ...figures.description import Picture
from ...figures.panels import (
    absorption,
    density,
    invasion,
    living,
    mutation,
    noise,
    paths,
    scan,
    speed,
)
from ...files.scenario import Scenario
from ...pages import PAGES
from ...surveys.absorption import AbsorptionCurves
from ...surveys.density import Density
from ...surveys.flow import Cycle, Drift
from ...surveys.invasion import Abundances, InvasionDiagram, SingleMutant
from ...surveys.living import Living
from ...surveys.mutation import LargePopulation, MutationCurves
from ...surveys.noise import NoiseCut, NoiseInterval, NoiseMaps, NoiseRow
from ...surveys.outcomes import Outcomes
from ...surveys.paths import Paths, PathsOverFlow
from ...surveys.scan import ScanCurves, ScanMap
from ...surveys.speed import CostAgainstTypes, CostMap
from ...surveys.survey import Survey


class Kind(NamedTuple):
    survey: type[Survey]
    picture: Callable[[Any, Any], Picture]
    """Takes the survey and what it has found; for None, it gives the empty frames."""


_KINDS = (
    Kind(NoiseRow, noise.row),
    Kind(NoiseMaps, noise.maps),
    Kind(NoiseCut, noise.cut),
    Kind(NoiseInterval, noise.cut),
    Kind(Living, living.living),
    Kind(Paths, paths.paths),
    Kind(PathsOverFlow, paths.paths),
    Kind(AbsorptionCurves, absorption.curves),
    Kind(Outcomes, absorption.outcomes),
    Kind(MutationCurves, mutation.curves),
    Kind(LargePopulation, mutation.curves),
    Kind(Density, density.density),
    Kind(Cycle, paths.attractors),
    Kind(Drift, paths.attractors),
    Kind(InvasionDiagram, invasion.diagram),
    Kind(Abundances, invasion.abundances),
    Kind(SingleMutant, invasion.single_mutant),
    Kind(ScanCurves, scan.curves),
    Kind(ScanMap, scan.cells),
    Kind(CostMap, speed.cost_map),
    Kind(CostAgainstTypes, speed.cost_against_types),
)


def kinds_for(scenario: Scenario) -> list[Kind]:
    """The panels of the scenario's page."""
    by_name = {kind.survey.__name__: kind for kind in _KINDS}
    return [by_name[name] for name in PAGES[scenario.page].panels_for(scenario.model.game.n_types)]
