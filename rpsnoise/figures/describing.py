"""Which figure belongs to which kind of result."""

from collections.abc import Callable, Sequence
from typing import Any

from ..analysis.absorption import Absorption
from ..analysis.absorption_map import AbsorptionMap
from ..analysis.ensemble import Ensemble
from ..analysis.first_passage import FirstPassage
from ..analysis.fixation import Fixation
from ..analysis.fixed_points import FixedPoints
from ..analysis.flow_records import CycleRecord, PointsRecord
from ..analysis.fluctuations import Fluctuations
from ..analysis.noise_map import NoiseMap
from ..analysis.quasi_stationary import QuasiStationary
from ..analysis.result import Result, Trajectory
from ..analysis.stationary import Stationary
from ..analysis.sweep_result import Failure, Sweep
from ..model.inputs.chosen_types import Types, chosen_types
from ..model.model import Model
from . import (
    absorption,
    bifurcation,
    ensemble,
    fixation,
    fluctuations,
    maps,
    portrait,
    quasi_stationary,
    stationary,
    trajectory,
)
from .curves import Curves
from .description import Plot

_SINGLE: dict[type[Result], Callable[[Any, Sequence[int]], list[Plot]]] = {
    Trajectory: lambda path, types: trajectory.plots([path], types),
    Absorption: absorption.plots,
    FirstPassage: absorption.plots,
    Stationary: stationary.plots,
    QuasiStationary: quasi_stationary.plots,
    Fixation: fixation.plots,
    Fluctuations: fluctuations.plots,
    Ensemble: ensemble.plots,
    NoiseMap: lambda result, _: maps.noise_plots(result),
    AbsorptionMap: maps.absorption_plots,
}
"""Each takes a result, and the types to show."""
_SWEPT: dict[type[Result], Callable[[Curves], list[Plot]]] = {
    Trajectory: lambda curves: trajectory.plots(curves.found, curves.types),
    Absorption: absorption.sweep_plots,
    FirstPassage: absorption.sweep_plots,
    Stationary: stationary.sweep_plots,
    QuasiStationary: quasi_stationary.sweep_plots,
    Fixation: fixation.sweep_plots,
    Fluctuations: fluctuations.sweep_plots,
    Ensemble: ensemble.sweep_plots,
    PointsRecord: bifurcation.fixed_point_plots,
    CycleRecord: bifurcation.cycle_plots,
}


def describe(subject: object, types: Types = None) -> list[Plot]:
    """The panels of the figure of a result, a sweep, a list of fixed points or a model."""
    if isinstance(subject, Model):
        return [portrait.portrait(subject, chosen_types("types", types, subject.game.labels))]
    if isinstance(subject, FixedPoints):
        shown = chosen_types("types", types, subject.model.game.labels)
        return [portrait.fixed_point_plot(subject, shown)]
    members = subject._results if isinstance(subject, Sweep) else [subject]
    found: list[Any] = [result for result in members if not isinstance(result, Failure)]
    if not found:
        raise ValueError("this sweep has no result to plot")
    if (kind := type(found[0])) not in _SINGLE | _SWEPT:
        raise TypeError(
            "result must come from trajectory, absorption, stationary, sweep or another question, "
            f"or be a Model, not {subject!r:.80}"
        )
    if len({result.model.game.n_types for result in found}) > 1:
        raise ValueError("the models of this sweep differ in their number of types: plot a slice")
    shown = chosen_types("types", types, found[0].model.game.labels)
    if isinstance(subject, Sweep):
        return _SWEPT[kind](Curves(subject._results, shown))
    return _SINGLE[kind](subject, shown)
