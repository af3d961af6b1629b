"""Who takes over, and when: against the population size, and as maps of all starts."""

from dataclasses import replace

import numpy as np

from ...model.naming import number
from ...surveys.absorption import LONGEST_DRAWN, SIZES, AbsorptionCurves, Curves
from ...surveys.long_waits import trusted_times
from ...surveys.outcomes import Outcomes, Solution
from ..common import simplex, type_keys
from ..description import Axis, Chart, Key, Picture, Plot
from ..maps import CHANCE, WAIT_TITLE, absorption_frames, absorption_plots, winning
from ..marks import MUTED, TEXT, Ink, Mark, Shade, Words
from ..settings import size_axis
from .compared import CURVES, method_keys, method_marks

_WAIT = Axis("time to win", unit="generations", log=True)


def curves(survey: AbsorptionCurves, found: Curves | None) -> Picture:
    """The chances and the conditional times, each by a solver and by the samplers."""
    size, types = size_axis(10, SIZES[-1], room=1.1), survey.shown_types
    if found is None:
        return Picture([Plot("size", Chart(size, y)) for y in (CHANCE, _WAIT)])
    keys = type_keys(survey.labels, types) + method_keys(found.points, " ± error")
    N, chances, waits = np.array(list(found.waits)), list[Mark](), list[Mark]()
    for curve in CURVES:
        numbers = np.full((4, survey.d, len(N)), np.nan)
        for k, size_tried in enumerate(found.waits):
            if p := found.points.get((curve, size_tried)):
                numbers[:2, :, k] = p.probability, p.probability_error
                numbers[2:, :, k] = trusted_times(p), p.conditional_time_error
        for i in types:
            # On a solved curve of the same colour, the SDE's dashes would vanish.
            dashes = TEXT if survey.d <= 3 else Ink("type", i)
            chance, chance_error, time, time_error = numbers[:, i]
            chances += method_marks(curve, i, N, chance, chance_error, dashes)
            waits += method_marks(curve, i, N, time, time_error, dashes)
    if sizes := found.long_waits:
        chances.append(Shade(sizes[0]))
        waits.append(Shade(sizes[0]))
        keys.append(Key(f"over {found.least_wait(sizes)}", MUTED, marker="band"))
    times, wait = np.ravel([p.conditional_time[list(types)] for p in found.points.values()]), _WAIT
    if (times > LONGEST_DRAWN).any():
        shortest = times[times > 0].min(initial=LONGEST_DRAWN / 10)
        wait = replace(_WAIT, limits=(10 ** np.floor(np.log10(shortest)), LONGEST_DRAWN))
    charts = (Chart(size, CHANCE), chances), (Chart(size, wait), waits)
    return Picture([Plot("size", frame, marks, keys) for frame, marks in charts])


def outcomes(survey: Outcomes, found: Solution | None) -> Picture:
    """A map for each type of the face, and one of the time. Two types share a chart."""
    labels, face = survey.labels, survey.scenario.face
    if found is None:
        frames = absorption_frames(labels, face) if survey.d == 2 else [simplex(labels, face)] * 4
        return Picture([Plot("chance", frame) for frame in frames])
    titles: list[Words] = [*winning(labels, face), WAIT_TITLE]
    if at_probe := found.at_probe:
        digits = 2 if at_probe.runs else 3
        for place, i in enumerate(face):
            chance = _chance(at_probe.probability[i], at_probe.probability_error[i], digits)
            titles[place] = [*titles[place], f": {chance}"]
        time = "over 10³⁰⁸" if np.isinf(at_probe.time) else number(at_probe.time, digits)
        titles[-1] = f"{time} generations"
    titles = titles[::2] if survey.d == 2 else titles
    plots = zip(absorption_plots(found.maps, face), titles, strict=True)
    return Picture([replace(plot, title=title) for plot, title in plots])


def _chance(value: float, error: float, digits: int) -> str:
    """A probability, without digits that are lost in its error."""
    if value < 2 * error:
        return f"below {number(value + 2 * error, 1)}"
    if error > 1e-6 and value > 1 - 2 * error:
        return f"over {1 - float(f'{1 - value + 2 * error:.1g}'):.6g}"
    return number(value, digits)
