"""The colour and the marker of each type, which are the same in every figure and on every page."""

from typing import Literal, TypeAlias, get_args

TYPE_COLOURS = ("#0072b2", "#d55e00", "#008a65", "#b85c90", "#b87f00", "#3a9bd5", "#555555")
"""After Okabe and Ito's, which colour-blind viewers tell apart. The pages' style sheet repeats
them as --rps-type-0 and so on."""
TYPE_COLOURS_ON_DARK = ("#4ba9e8", "#f08a3c", "#2cc49a", "#dd94bc", "#f0e442", "#a5d8f7", "#bbbbbb")
PATH_COLOURS = ("#7d4fc9", "#1b9aaa", "#d1365b", "#a88400", "#5f8f2d", "#9c6644")
"""For whole populations, which belong to no one type. They show on white and on black."""
MAP_COLOURS = ("#111111", "#ffffff", "#e8590c", "#fde725")
"""For marks on top of a heatmap, whatever the background of the figure."""
MAP_SAMPLE = "#35b779"
"""Stands for the heatmap behind such a mark, in a legend."""
BAND_OPACITY = 0.16

Marker: TypeAlias = Literal["square", "triangle-up", "diamond", "circle", "triangle-down", "cross"]
MARKERS: tuple[Marker, ...] = get_args(Marker)

Dash: TypeAlias = Literal["solid", "dashed", "dotted", "dash_dotted"]
DASHES: tuple[Dash, ...] = get_args(Dash)


def type_marker(i: int) -> Marker:
    """The marker of type i. Seven colours and six markers give 42 different pairs."""
    return MARKERS[i % len(MARKERS)]
