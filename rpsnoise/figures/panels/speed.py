"""The cost of the Langevin equation and of simulation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...surveys import speed
from ...surveys.speed import CUT, TYPES_OF_CUT, CostAgainstTypes, CostMap, Costs
from ..common import method_title
from ..description import Axis, Chart, Key, Picture, Plot
from ..geometry import contours
from ..marks import BLACK, MUTED, PATH, TEXT, Cells, Line, Mark, Points
from ..scales import Scale
from ..settings import size_axis

_KEYS = {
    "ibs": Key(method_title("ibs"), PATH, "solid"),
    "euler": Key("SDE in the paper's steps of 0.01", TEXT, "solid"),
    "paper": Key("SDE that diagonalises B, as in the paper (in NumPy)", TEXT, "dashed"),
}
_COST = Axis("time per generation", unit="s", log=True)
_TYPES = Axis("number of types", "d", log=True)


def cost_map(survey: CostMap, found: Costs | None) -> Picture:
    """The ratio of the costs over N and d, and both costs along one cut."""
    costs, sizes, types = found or {}, speed.SIZES, speed.TYPES
    size = size_axis(sizes[0], sizes[-1])
    ibs, sde = (
        np.log10([[costs.get((method, N, d), np.nan) for N in sizes] for d in types])
        for method in ("ibs", "euler")
    )
    x, y = np.log10(sizes), np.log10(types)
    across, down = np.linspace(x[0], x[-1], 160), np.linspace(y[-1], y[0], 100)
    pixels = np.array([np.interp(across, x, row) for row in sde - ibs])
    pixels = np.array([np.interp(down, y, column) for column in pixels.T]).T
    marks: list[Mark] = [Cells(pixels, Scale(-3, 3, "coolwarm", log=True), smooth=True)]
    for levels, width in (([-3, -2, -1, 1, 2, 3], 0.3), ([0], 1.5)):
        N, d = 10 ** contours(x, y, sde - ibs, levels).T
        marks.append(Line(N, d, BLACK, width=width))
    frame = Chart(size, replace(_TYPES, limits=(types[0], types[-1])))
    cut = _cut(costs, size, sizes, [(N, CUT) for N in sizes])
    title = f"The cut at d = {CUT}"
    return Picture(
        [Plot("cost", frame, marks, (), "SDE time / IBS time"), replace(cut, title=title)]
    )


def cost_against_types(survey: CostAgainstTypes, found: Costs | None) -> Picture:
    """The costs at one N, with the slope that diagonalising tends to."""
    N, last = survey.model.N, TYPES_OF_CUT[-1]
    axis = replace(_TYPES, limits=(TYPES_OF_CUT[0], last))
    plot = _cut(found or {}, axis, TYPES_OF_CUT, [(N, d) for d in TYPES_OF_CUT])
    if found and (top := found.get(("paper", N, last), 0)) > 0:
        cube = Line(last / np.array([8, 1]), top / np.array([512, 1]), MUTED, "dotted", 0.75)
        keys = [*plot.keys, Key("slope d³", MUTED, "dotted")]
        plot = replace(plot, marks=[*plot.marks, cube], keys=keys)
    return Picture([plot])


def _cut(costs: Costs, axis: Axis, x: Sequence[int], points: Sequence[tuple[int, int]]) -> Plot:
    marks: list[Mark] = []
    for method, key in _KEYS.items():
        y = np.array([costs.get((method, *point), np.nan) for point in points])
        marks.append(Line(np.array(x), y, key.ink, key.dash or "solid", name=key.text))
        marks.append(Points(np.array(x), y, key.ink, size=0.6, name=key.text))
    return Plot("cost", Chart(axis, _COST), marks, list(_KEYS.values()))
