"""Who takes over, and when: against the population size, and as maps of all starts."""

from dataclasses import replace

import numpy as np

from ...analysis.absorption import Absorption
from ...model.naming import four_digits_of_logarithm
from ...surveys.absorption import AbsorptionCurves
from ...surveys.absorption_search import SIZES, Curves
from ...surveys.long_waits import trusted_times
from ...surveys.outcomes import Outcomes, Solution
from ..common import simplex, type_keys
from ..description import Axis, Chart, Key, Picture, Plot, Table
from ..maps import CHANCE, WAIT_TITLE, absorption_frames, absorption_plots, winning
from ..marks import MUTED, TEXT, Ink, Mark, Shade, Words
from ..quasi_stationary import density
from ..settings import size_axis
from .compared import CURVES, method_keys, method_marks, places
from .readouts import by_type, chance_of, time_of

_WAIT = Axis("time to win", unit="generations", log=True)


def curves(survey: AbsorptionCurves, found: Curves | None) -> Picture:
    """The chances and the conditional times, each by a solver and by the samplers."""
    size, types = size_axis(10, SIZES[-1], room=1.1), survey.shown_types
    if found is None:
        return Picture(
            [Plot("size", Chart(size, y)) for y in (CHANCE, _WAIT)], _at_present(survey, None)
        )
    keys = type_keys(survey.labels, types) + method_keys(points := found.all_points, " ± error")
    chances, waits = list[Mark](), list[Mark]()
    for curve in CURVES:
        N = np.array(places(found.waits, points, curve, size))
        numbers = np.full((5, survey.d, len(N)), np.nan)
        for k, size_tried in enumerate(N.tolist()):
            if p := points.get((curve, size_tried)):
                numbers[:2, :, k] = p.probability, p.probability_error
                numbers[2:, :, k] = (
                    trusted_times(p),
                    p.conditional_time_error,
                    p.log_conditional_time,
                )
        for i in types:
            # On a solved curve of the same colour, the SDE's dashes would vanish.
            dashes = TEXT if survey.d <= 3 else Ink("type", i)
            chance, chance_error, time, time_error, log_time = numbers[:, i]
            chances += method_marks(curve, i, N, chance, chance_error, dashes)
            waits += method_marks(curve, i, N, time, time_error, dashes, log_time)
    if sizes := found.unreached:
        chances.append(Shade(sizes[0]))
        waits.append(Shade(sizes[0]))
        keys.append(Key(f"over {found.least_wait(sizes)}", MUTED, marker="band"))
    charts = (Chart(size, CHANCE), chances), (Chart(size, _WAIT), waits)
    return Picture(
        [Plot("size", frame, marks, keys) for frame, marks in charts],
        _at_present(survey, found.present),
    )


def _at_present(survey: AbsorptionCurves, point: Absorption | None) -> list[Table]:
    return [
        by_type(f"Chance at N = {survey.model.N:,}", survey, chance_of, point),
        by_type("Generations to win", survey, time_of, point),
    ]


def outcomes(survey: Outcomes, found: Solution | None) -> Picture:
    """A map for each type of the face, and one of the time. Two types share a chart."""
    labels, face = survey.labels, survey.scenario.face
    if found is None:
        frames = absorption_frames(labels, face) if survey.d == 2 else [simplex(labels, face)] * 4
        return Picture([Plot("chance", frame) for frame in frames])
    titles: list[Words] = [*winning(labels, face), WAIT_TITLE]
    if at_probe := found.at_probe:
        for place, i in enumerate(face):
            chance = chance_of(at_probe, i)
            titles[place] = [*titles[place], f": {chance}"]
        wait = four_digits_of_logarithm(at_probe.log_time, at_probe.log_time_error)
        titles[-1] = f"Generations: {wait}"
    titles = titles[::2] if survey.d == 2 else titles
    plots = absorption_plots(found.maps, face)
    if found.settled:  # the map of the time would be flat
        plots[-1] = density(found.settled)
    return Picture([replace(plot, title=title) for plot, title in zip(plots, titles, strict=True)])
