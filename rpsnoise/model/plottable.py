"""The method `plot` of models and results."""

from typing import Any, TypeAlias

from .inputs.chosen_types import Types

Axes: TypeAlias = Any
"""One matplotlib Axes, or a sequence of them. Naming the real type would import matplotlib."""


class Plottable:
    """Something that has a figure."""

    def plot(
        self,
        ax: Axes = None,
        *,
        legend: bool = True,
        types: Types = None,
        label: str | None = None,
        **style: Any,
    ) -> Axes:
        """Draw this with matplotlib, in its current style.

        A model is drawn as its deterministic flow, with its fixed points. A sweep is drawn
        against the number that takes the most values, with a cross where a model failed.

        Parameters
        ----------
        ax : matplotlib.axes.Axes or a sequence of them, optional
            By default, a new figure. An empty Axes gets the first panel, and a sequence gets the
            panels in order, where None skips one. An Axes that already shows a result or a model
            gets the panel that fits on top of it.
        legend : bool, default True
            Whether to draw a legend. Axes of one figure with the same entries share one.
        types : sequence of str or int, optional
            The types that get a curve, a bar or a map, by name or by number; by default all.
            A figure of the states themselves, such as a path on the triangle, is not affected.
        label : str, optional
            An entry in the legend for what this call draws.
        **style
            Properties of the lines and markers as matplotlib's plot takes them, such as
            `color`, `linestyle` and `alpha`.

        Returns
        -------
        matplotlib.axes.Axes or numpy.ndarray of them
            `ax` if it was given. Otherwise the Axes, or an array if there are several panels.

        Raises
        ------
        ValueError
            If no panel fits what `ax` already shows; or if a sweep is empty, or its games differ
            in their number of types.

        Notes
        -----
        From 4 to 12 types the simplex is projected, so states can share a place, and a model shows
        its flow on the edges only. With more, it shows the path from equal frequencies. In a sweep
        of two types with several curves each, only one type's are drawn.

        An axis that spans more than twelve decades, or goes beyond 1e100 or 1e-100, is squeezed.
        Its data coordinate is the natural logarithm, since the number itself may not fit a float.

        The colour cycle, the colour map and the size of a panel are ours, unless the style sets
        `axes.prop_cycle`, `image.cmap` or `figure.figsize`. Names are shown as written, so a $
        starts no mathematics.

        Examples
        --------
        >>> model = rn.Model(rn.rock_scissors_paper(), N=30)
        >>> path = rn.trajectory(model, [0.2, 0.2, 0.6], method="ode")
        >>> triangle = path.plot(model.plot(), label="without noise", color="black")
        """
        from ..figures.describing import describe
        from ..figures.drawing.plotting import plot

        return plot(describe(self, types), ax, legend, label, **style)
