"""The stationary mean and spread against the mutation rate, in a chart for each type."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...analysis.stationary import Stationary
from ...model.naming import number
from ...surveys.mutation import Curves, MutationCurves, rates
from ..common import FREQUENCY
from ..description import Axis, Chart, Control, Key, Picture, Plot
from ..marks import MUTED, TEXT, Band, Ink, Line, Mark, Points, Text, TypeName
from ..settings import axis_of
from .compared import CURVES, method_keys, method_marks, places
from .readouts import by_type, mean_of


def curves(survey: MutationCurves, found: Curves | None) -> Picture:
    """For each type of the face, the solved curve and what the samplers give."""
    lowest = rates(survey.N)[0]
    room = lowest**-0.035
    rate = axis_of(survey.model, "mu", log=True)
    rate = replace(rate, limits=(lowest / room, room), control=Control("mu", lowest, 1))
    share, plots = replace(FREQUENCY, limits=(-0.02, 1.02)), []
    guide = Line(np.full(2, 1 / survey.N), np.array(share.limits), MUTED, "dotted", 0.5)
    name = Text(1 / survey.N, guide.y[1], "1/N", MUTED, (1, -1), small=True)
    for i in survey.scenario.face:
        marks: list[Mark] = [guide, name, *(_marks(found, i, rate) if found else ())]
        keys, title = _keys(found) if found else (), [TypeName(i, survey.labels[i])]
        plots.append(Plot("rate", Chart(rate, share), marks, keys, title))
    point = found.present[1] if found and found.present else None
    heading = f"Mean (s.d.) at μ = {number(survey.model.mu, 4)}"
    return Picture(plots, [by_type(heading, survey, mean_of, point, "line")])


def _keys(found: Curves) -> list[Key]:
    keys = [*method_keys(found.all_points), Key("± standard deviation", marker="band")]
    has_traps = any(mu in found.traps for mu in found.gaps)
    return keys + [Key("stable state without noise", marker="cross")] * has_traps


def _marks(found: Curves, i: int, rate: Axis) -> list[Mark]:
    points = found.all_points
    mu = places(found.rates, points, found.present[0] if found.present else "", rate)
    mean, std = _mean_and_spread(list(map(found._replace(points=points).truth, mu)), i)
    stable = [(at, x[i]) for at in found.gaps for x in found.traps.get(at, ())]
    x, y = np.reshape(stable, (-1, 2)).T
    marks: list[Mark] = [Band(np.array(mu), mean, std, Ink("type", i))]
    marks.append(Points(x, y, TEXT, "cross", size=0.7, name="stable state"))
    for curve in CURVES:
        mu = places(found.rates, points, curve, rate)
        mean, std = _mean_and_spread([points.get((curve, at)) for at in mu], i)
        marks += method_marks(curve, i, np.array(mu), mean, std)
    # The SDE's spread is outlined, to show on top of the true one.
    return [
        m._replace(dash="dashed") if k and isinstance(m, Band) else m for k, m in enumerate(marks)
    ]


def _mean_and_spread(points: Sequence[Stationary | None], i: int) -> np.ndarray:
    """Type i's mean and standard deviation as two rows, with NaN where there is no point."""
    return np.array([(p.mean[i], p.std[i]) if p else (np.nan, np.nan) for p in points]).T
