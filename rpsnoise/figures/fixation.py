"""The figures of single mutants: who invades whom, and who is common when mutations are rare."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np

from ..analysis.fixation import Fixation
from ..model.naming import number, short
from .common import type_axis
from .curves import Curves, Series
from .description import Axis, Chart, Diagram, Key, Plot
from .geometry import circle, side_facing
from .marks import MUTED, TEXT, Arrows, Bars, Ink, Level, Line, Mark, Points, Text
from .settings import origin
from .style import DASHES, type_marker

ABUNDANCE = Axis("abundance for rare mutations", holds=(0, 1))
RELATIVE = Axis("fixation probability × N", log=True, holds=(1,))

_NEUTRAL = 1e-6
"""N times a fixation probability counts as neutral within this distance of one."""
_MOST_NUMBERS = 12
"""With more arrows than this, their numbers would collide."""
_MOST_LEVEL_NAMES, _MOST_NAMES = 24, 72
"""With more types than the first, the names point outwards. With more than the second, only the
common ones are named."""


def _arc(start: np.ndarray, end: np.ndarray, bend: float) -> np.ndarray:
    """A curve between two nodes that leaves room for their markers, and bends to its right."""
    way = end - start
    gap = min(0.17 / np.hypot(*way), 0.3)
    share = np.linspace(gap, 1 - gap, 25)[:, None]
    return start + share * way + 4 * share * (1 - share) * bend * way[::-1] * [1, -1]


def _percent(share: float) -> str:
    return "<0.1 %" if share < 0.001 else f"{100 * share:.{0 if share >= 0.0095 else 1}f} %"


def _neutral_lines(relative: np.ndarray, places: np.ndarray) -> list[Mark]:
    is_neutral = abs(relative - 1) <= _NEUTRAL
    lines: list[Mark] = []
    for i, j in combinations(range(len(places)), 2):
        if is_neutral[i, j] or is_neutral[j, i]:
            x, y = _arc(places[i], places[j], 0).T
            lines.append(Line(x, y, MUTED, "dashed", 0.6))
    return lines


def _arrow(
    relative: np.ndarray, places: np.ndarray, pair: Sequence[int], N: int, ink: Ink
) -> list[Mark]:
    """The arrow from a resident to a favoured mutant, and its number."""
    (resident, mutant), d = pair, len(places)
    both_ways = relative[mutant, resident] >= 1 - _NEUTRAL
    curve = _arc(places[resident], places[mutant], 0.07 * both_ways)
    strength = np.log(relative[resident, mutant]) / np.log(N)  # 0 if neutral, 1 if certain
    scale = min(1, 8 / d)
    width, head = scale * (0.5 + 1.3 * strength), scale * (0.09 + 0.05 * strength)
    # Diagonals cross in the middle, so their numbers stand nearer to the resident.
    is_diagonal = (mutant - resident) % d not in (1, d - 1)
    x, y = curve[round(len(curve) * (0.28 if is_diagonal else 0.48))]
    return [
        Arrows([curve], ink, width, head_length=head),
        Text(x, y, _ratio(relative[resident, mutant]), small=True),
    ]


def _side_of_name(place: np.ndarray, d: int) -> tuple[int, int]:
    """Above or below a node where there is room, since a name is wider than it is high."""
    if d <= 4:
        return 0, 1 if place[1] > 0.1 else -1
    right, up = side_facing(place)
    if d > 5 and abs(place[0]) > 1e-9:  # neighbours at the top and the bottom face apart
        return int(np.sign(place[0])), up * int(abs(place[1]) > 0.95)
    return right, up


def _name(text: str, ink: Ink, place: np.ndarray, d: int) -> Text:
    if d > _MOST_LEVEL_NAMES:
        right = 1 if place[0] >= 0 else -1
        angle = -np.degrees(np.arctan2(*(right * place)[::-1]))
        return Text(1.03 * place[0], 1.03 * place[1], text, ink, (right, 0), True, angle)
    side = _side_of_name(place, d)
    x, y = place + (0.15 if d <= 4 else 0.1) * np.array(side)
    return Text(x, y, text, ink, side, small=d > 8)


def _nodes(result: Fixation, types: Sequence[int], places: np.ndarray) -> list[Mark]:
    """Each type's marker, which grows with its abundance, and its name."""
    labels, d = result.model.game.labels, len(places)
    marks: list[Mark] = []
    for i, place in zip(types, places, strict=True):
        share = result.abundance[i]
        ink, known = Ink("type", i), bool(np.isfinite(share))
        size = (1.3 + 2.2 * np.sqrt(share if known else 0)) * min(1, 12 / d)
        marks.append(Points(place[:1], place[1:], ink, type_marker(i), size=size, name=labels[i]))
        if d <= _MOST_NAMES or share > 0.05:
            text = short(labels[i]) + (f" ({_percent(share)})" if known and d <= 8 else "")
            marks.append(_name(text, ink, place, d))
    return marks


def diagram_frame(d: int) -> Diagram:
    """Room for the circle of d types, and for their names."""
    half_height = 1.9 if d > _MOST_LEVEL_NAMES else {2: 0.7, 3: 1.1, 4: 1.1}.get(d, 1.3)
    return Diagram(1.5 if d <= 4 else 2.0, half_height)


def invasion_diagram(result: Fixation, types: Sequence[int]) -> Plot:
    """An arrow from a resident to each mutant that takes over more often than a neutral one.

    The number on it is that ratio, Nρ. Each type is shown with its abundance for rare mutations.
    """
    N, d = result.model.N, len(types)
    relative, places = N * result.probability[np.ix_(types, types)], circle(d)
    places[:, 1] -= 0.25 * (d == 3)  # A triangle reaches further up than down.
    favoured = np.argwhere(relative > 1 + _NEUTRAL).tolist()
    numbered = len(favoured) <= _MOST_NUMBERS
    marks = _neutral_lines(relative, places)
    keys = [Key("neutral", MUTED, "dashed")] if marks else []
    for pair in favoured:
        arrow, ratio = _arrow(relative, places, pair, N, Ink("type", types[pair[1]]))
        marks += [arrow, ratio] if numbered else [arrow]
    if favoured:
        keys.insert(0, Key("resident → favoured mutant" + numbered * ", with Nρ", TEXT, "solid"))
    elif not marks:
        marks.append(Text(0, 0.3 * (d == 2), "No mutant is favoured", MUTED, small=True))
    return Plot("invasion", diagram_frame(d), marks + _nodes(result, types, places), keys)


def _ratio(value: float) -> str:
    """Nρ, with enough digits to tell it from one."""
    digits = max(3, 2 - int(np.floor(np.log10(value - 1))))
    return number(value, digits)


def abundances(result: Fixation, types: Sequence[int]) -> Plot:
    """The share of time for which each type has the population to itself."""
    d = result.model.game.n_types
    title = "undefined for this population" if np.isnan(result.abundance).all() else ""
    axis = ABUNDANCE if d <= 4 else replace(ABUNDANCE, holds=(0, 2 / d))
    frame = Chart(type_axis(result.model.game.labels, types), axis)
    marks: list[Mark] = [
        Bars(result.abundance[list(types)], np.zeros(len(types)), types),
        Level(1 / d),
    ]
    keys = [Key("equal shares", MUTED, "dotted")]
    return Plot("abundance", frame, marks, keys, title, origin=origin([result]))


def plots(result: Fixation, types: Sequence[int]) -> list[Plot]:
    """The invasion diagram and the abundances."""
    return [invasion_diagram(result, types), abundances(result, types)]


def against_neutral(curves: Curves[Fixation], resident: int | None = None) -> Plot:
    """N times the fixation probability of each mutant, among each resident or the given one."""
    relative, labels = curves.table(lambda r: r.model.N * r.probability), curves.labels
    series = [
        Series(
            f"{labels[mutant]} among {labels[host]}",
            mutant,
            relative[:, host, mutant],
            dash=DASHES[(host - (host > mutant)) % len(DASHES) if resident is None else 0],
        )
        for mutant, host in permutations(range(len(labels)), 2)
        if resident in (None, host) and mutant in curves.types
    ]
    # A hopeless mutant's probability falls by hundreds of decades, and would flatten the rest.
    values = np.ravel([each.values for each in series])
    values = values[np.isfinite(values)]
    highest = values.max(initial=0)
    floor, axis = 1e-4 * min(1, highest), RELATIVE
    if values.min(initial=1) < floor and not curves.arrangement.axis.names:
        axis = replace(RELATIVE, limits=(floor, 2 * max(1, highest)))
    plot = curves.chart(axis, series)
    if not values.all():
        plot = replace(plot, title=plot.title or "zeros are not shown")
    neutral = Key("neutral", MUTED, "dotted")
    return replace(plot, marks=[*plot.marks, Level(1)], keys=[*plot.keys, neutral])


def abundance_curves(curves: Curves[Fixation]) -> Plot:
    """The abundances against the setting that varies."""
    return curves.by_type(ABUNDANCE, curves.table(lambda result: result.abundance))


def sweep_plots(curves: Curves[Fixation]) -> list[Plot]:
    """For two types, N times the fixation probabilities; for more, the abundances."""
    d, shares = len(curves.labels), abundance_curves(curves)
    if d == 2:
        return [against_neutral(curves), replace(shares, extra=True)]
    if d > len(DASHES) + 1 or curves.several:  # there are not enough dashes for the residents
        return [shares]
    return [shares, replace(against_neutral(curves), extra=True)]
