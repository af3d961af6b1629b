"""Heatmaps of the noise matrix C or the diffusion matrix B = C², and a cut through them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...analysis.noise_map import ELEMENTS, NoiseMap
from ...files.scenario import Scenario
from ...model.inputs.simplex import lies_on
from ...model.model import Model
from ...model.naming import four_digits, number
from ...surveys.noise import NoiseCut, NoiseMaps, NoiseRow
from ..common import frequency_of, simplex
from ..description import Chart, Key, Picture, Plot, Table
from ..geometry import TRIANGLE, ellipse, on_face
from ..maps import noise_axis, noise_heatmaps, noise_level
from ..marks import BLACK, MUTED, ORANGE, TEXT, WHITE, Level, Line, Symbol, TypeName, Words
from ..style import DASHES


def row(survey: NoiseRow, found: NoiseMap | None) -> Picture:
    """The three elements of C. Those on the diagonal share a colour scale."""
    if found is None:
        return Picture([Plot("noise", simplex(survey.labels, survey.scenario.face))] * 3)
    xx, yy = noise_heatmaps([(found, ELEMENTS[0]), (found, ELEMENTS[2])])
    plots = [replace(plot, keys=()) for plot in (xx, *noise_heatmaps([(found, ELEMENTS[1])]), yy)]
    return Picture(plots, _at_probe(survey.scenario, [survey.model], "C"))


def maps(survey: NoiseMaps, found: Sequence[NoiseMap] | None) -> Picture:
    """One element without and with mutation, each with the cut and the noise at the probe."""
    scenario = survey.scenario
    if found is None:
        return Picture([Plot("noise", simplex(survey.labels, scenario.face))] * 2)
    zoom = max(1.0, float(f"{0.2 * np.sqrt(survey.model.N):.1g}"))
    x, y = on_face(survey.cut(2), scenario.face).T
    cut = Line(x, y, WHITE, "dashed", 0.65)
    keys = [
        Key(f"contour at {noise_level(1, survey.element)[1]}", BLACK, "solid"),
        Key("the cut", WHITE, "dashed"),
        Key(f"one generation's standard deviation, × {zoom:g}", ORANGE, "solid"),
    ]
    plots = []
    for plot, each in zip(noise_heatmaps([(m, survey.element) for m in found]), found, strict=True):
        marks = [*plot.marks, cut, *_ellipse(each.model, scenario, zoom)]
        title = [*plot.title, f" for μ = {number(each.model.mu, 4)}"]
        plots.append(replace(plot, marks=marks, keys=keys, title=title))
    return Picture(plots)


def _ellipse(model: Model, scenario: Scenario, zoom: float) -> list[Line]:
    """The image of the unit circle under the noise at the probe, in the plane of the figure."""
    face, start = list(scenario.face), np.array(scenario.start)
    if not (total := start[face].sum()):
        return []
    centre = on_face(start, face)
    all_types = np.vstack([np.eye(len(start) - 1), -np.ones(len(start) - 1)])
    onto_plane = (TRIANGLE - centre).T @ all_types[face] / total
    x, y = ellipse(centre, onto_plane @ model.diffusion(start) @ onto_plane.T, zoom).T
    return [Line(x, y, ORANGE, width=1.25)]


def cut(survey: NoiseCut, found: Sequence[NoiseMap] | None) -> Picture:
    """One element along the cut, without and with mutation."""
    i, element = survey.moving_type, survey.element
    level, formula = noise_level(survey.model.N, element)
    lines = [
        Line(
            each.states[:, i],
            each.element(element),
            TEXT,
            dash,
            name=f"μ = {number(each.model.mu, 4)}",
        )
        for each, dash in zip(found or (), DASHES[1::-1], strict=False)
    ]
    keys = [*(Key(line.name, TEXT, line.dash) for line in lines), Key(formula, MUTED, "dotted")]
    frame = Chart(frequency_of(survey.labels, i), noise_axis(element))
    tables = _at_probe(survey.scenario, survey.models, element[0]) if found else ()
    return Picture([Plot("noise", frame, [Level(level), *lines], keys)], tables)


def _at_probe(scenario: Scenario, models: Sequence[Model], letter: str) -> list[Table]:
    """The probe and the matrix there, in numbers."""
    labels, face, start = scenario.model.game.labels, scenario.face, scenario.start
    rows: list[list[Words]] = [
        [[Symbol(axis), " ", TypeName(i, labels[i])], four_digits(start[i])]
        for axis, i in zip("xyz", face, strict=False)
    ]
    tables = [Table("At the probe" + ", off the face" * (not lies_on(face, np.array(start))), rows)]
    for model in models:
        whole = model.noise(start) if letter == "C" else model.diffusion(start)
        cells = [list(map(four_digits, row)) for row in whole[np.ix_(face[:-1], face[:-1])]]
        tables.append(Table([Symbol(letter), f" for μ = {number(model.mu, 4)}"], cells, "matrix"))
    return tables
