"""Who wins, the time or the long-run mean: as curves against one number, and as a map over two."""

import dataclasses
from collections.abc import Sequence
from html import escape

import numpy as np

from ...figures import absorption, fixation, stationary
from ...figures.curves import Curves
from ...figures.description import Plot
from ...files.scenario import Scenario
from ...model.settings import model_settings
from ...pages.scan import MEAN, TIME, WINS
from ...runtime.warning_classes import InputWarning, PrecisionWarning, SamplingWarning
from ..colourmaps import Scale
from ..figure import CURSOR, TOP
from ..markup import name, number, power, short
from ..wording import Wording
from .scan_axes import Place, grids
from .scan_points import ABSORPTION, ABUNDANCE, STATIONARY, Result
from .scanning import Scan, Scanning, ScanningCurves

_FEWEST_WINS = 10
"""A mean time over fewer wins has no trustworthy error."""
_LONGEST = 1e308
_MOST_DECADES = 8
"""Of a map of times. A few astronomical waits would else give all other cells one colour."""
_WORDING: Wording = {
    PrecisionWarning: "Some waits are too long even to be written as numbers.",
    InputWarning: "At small N the start, rounded to whole individuals, lacks a type.",
    SamplingWarning: "Some points rest on few events, and are less certain than they look.",
}


def _question(scenario: Scenario, names: Sequence[str]) -> str:
    if scenario.setting("quantity") != MEAN:
        return ABSORPTION
    return STATIONARY if scenario.model.mu > 0 or "mu" in names else ABUNDANCE


def _about_mutation(scenario: Scenario, question: str) -> str:
    """The sentence for a panel that does not use the μ of the controls."""
    if question == ABUNDANCE:
        return " <b>With <i>μ</i> = 0, this is the limit of rare mutations.</b>"
    if question == ABSORPTION and scenario.model.mu:
        return " <b>Shown for <i>μ</i> = 0:</b> with mutation no type stays lost."
    return ""


class _Switchable(Scanning):
    """A scan whose result serves several pictures, among which the menus choose at no cost."""

    wording = _WORDING
    _drawn: tuple[str, str] = ("", "")

    def question(self, scenario: Scenario) -> str:
        return _question(scenario, self.names(scenario))

    def choice(self) -> tuple[str, str]:
        """The quantity and the type that the menus ask for."""
        return self.scenario.setting("quantity"), self.scenario.setting("of_type")

    def follow_menus(self) -> None:
        """Draw anew if the menus have changed since the last time."""
        if self.result is not None and self._drawn != self.choice():
            self.draw(self.result)


class ScanCurves(_Switchable, ScanningCurves):
    name, title = "scan", "Scan"

    def names(self, scenario: Scenario) -> tuple[str, ...]:
        return (scenario.setting("over"),)

    def describe(self, scenario: Scenario) -> str:
        text = {
            WINS: "How often each type takes over from the start.",
            TIME: "How long each type needs to take over from the start, when it does.",
            MEAN: "How common each type is in the long run.",
        }[scenario.setting("quantity")]
        return f"{text} Click to set the value.{_about_mutation(scenario, self.question(scenario))}"

    def curve_plots(self, curves: Curves[Result], scenario: Scenario) -> Sequence[Plot]:
        question = self.question(scenario)
        if question == ABUNDANCE:
            return [fixation.abundance_curves(curves)]
        if question == STATIONARY:
            return stationary.sweep_plots(curves)[:1]
        return absorption.sweep_plots(curves)

    def shown(self, result: Result) -> Result:
        if not getattr(result, "runs", 0):
            return result
        few = result.probability * result.runs < _FEWEST_WINS - 0.5
        times = np.where(few, np.nan, result.conditional_time)
        return dataclasses.replace(result, conditional_time=times)

    def draw(self, result: Scan) -> None:
        self._drawn = quantity, _ = self.choice()
        self.show_plot(result.plots[1 if quantity == TIME else 0])

    def mark(self) -> None:
        self.follow_menus()
        super().mark()


class ScanMap(_Switchable):
    name, title = "scan-map", "Map"
    count, seconds = 25, 5.5

    def names(self, scenario: Scenario) -> tuple[str, ...]:
        return scenario.setting("over"), scenario.setting("and_over")

    def describe(self, scenario: Scenario) -> str:
        shown = name(scenario.model.game.labels, int(scenario.setting("of_type")))
        text = {
            WINS: f"How often {shown} takes over from the start.",
            TIME: "How long it takes from the start until one type has won.",
            MEAN: f"How common {shown} is in the long run.",
        }[scenario.setting("quantity")]
        return (
            f"{text} Click to set both values.{_about_mutation(scenario, self.question(scenario))}"
        )

    def _estimate(self, result: Result) -> tuple[float, float]:
        """The value that the map shows of a result, and its error."""
        quantity, shown = self.choice()
        i = int(shown)
        if quantity == TIME:
            return result.time, result.time_error
        if quantity == WINS:
            return result.probability[i], result.probability_error[i]
        if self.result.question == ABUNDANCE:
            return result.abundance[i], 0.0
        return result.mean[i], result.mean_error[i]

    def _title(self, question: str) -> str:
        quantity, shown = self.choice()
        if quantity == TIME:
            return absorption.TIME.label
        axes = {ABSORPTION: absorption.PROBABILITY, STATIONARY: stationary.MEAN}
        label = short(self.scenario.model.game.labels[int(shown)])
        return f"{label}: {axes.get(question, fixation.ABUNDANCE).label}"

    def draw(self, result: Scan) -> None:
        self._drawn = quantity, _ = self.choice()
        places, nearest = _nearest_tried(result)
        found = {place: self._estimate(answer) for place, answer in result.answers().items()}
        values = np.array([found.get(place, (np.nan, 0))[0] for place in places])
        scale, remark = Scale(0, 1), ""
        if quantity == TIME:
            # A population that starts with one type has no wait, and so no logarithm.
            values = np.log10(values.clip(0.01, _LONGEST))
            low, high = np.nanmin(values), np.nanmax(values)
            if high > (top := np.ceil(low) + _MOST_DECADES):
                high = top
                remark = f"The brightest colour stands for {power(int(top))} generations or more."
            scale = Scale(low, high, "magma", log=True)
        across, up = result.axes
        self.chart.log = "x" * across.log + "y" * up.log
        for letter, axis in zip("xy", result.axes, strict=True):
            self.chart.axes[letter].label = axis.axis(self.scenario.model).label
            self.chart.limits(letter, *axis.edges())
        self.chart.title.value = escape(self._title(result.question))
        with self.chart.drawing():
            self.chart.heatmap(values[nearest].T[::-1], scale, across.edges(), up.edges(), False)
        self.chart.tips = lambda x, y: self._tip(
            result, places[nearest[across.nearest(x), up.nearest(y)]], found
        )
        self.legend.value = self.methods_key(result)
        error = _largest_error(list(found.values()), quantity == TIME)
        self.say(remark, error, *self.remarks(result))

    def _tip(self, scan: Scan, place: Place, found: dict[Place, tuple[float, float]]) -> str:
        """A cell of a coarse map has the value of a point nearby, so that point is named."""
        axes = [axis.axis(self.scenario.model) for axis in scan.axes]
        where = ", ".join(
            f"{axis.symbol or axis.title} = {number(value, 4)}"
            for axis, value in zip(axes, scan.values(place), strict=True)
        )
        if place not in found:
            return f"{where}: {scan.points[place].gap}"
        value, error = found[place]
        if value > _LONGEST:
            return f"{where}: more than {number(_LONGEST)}"
        return f"{where}: {number(value, 4)}" + f" ± {number(error, 2)}" * bool(
            error > 1e-4 * value
        )

    def clear(self) -> None:
        super().clear()
        self.chart.title.value, self.chart.tips = "", None

    def mark(self) -> None:
        self.follow_menus()
        if self.result is None:
            return self.chart.hide("present")
        x, y = (model_settings(self.scenario.model)[axis.name] for axis in self.result.axes)
        self.chart.points("present", x, y, CURSOR, size=110, filled=False, depth=TOP)


def _nearest_tried(scan: Scan) -> tuple[list[Place], np.ndarray]:
    """The places that have been tried, and for each cell of the map the number of one of them.

    That is the cell's nearest place in the finest grid in which that place has been tried.
    """
    places = list(scan.points)
    numbers = np.full([len(axis.values) for axis in scan.axes], -1)
    numbers[tuple(np.transpose(places))] = range(len(places))
    nearest = np.zeros_like(numbers)
    for grid in grids(scan.axes):
        closest = [
            own[abs(np.arange(size)[:, None] - own).argmin(axis=1)]
            for own, size in zip(grid, numbers.shape, strict=True)
        ]
        found = numbers[np.ix_(*closest)]
        nearest = np.where(found < 0, nearest, found)
    return places, nearest


def _largest_error(estimates: list[tuple[float, float]], relative: bool) -> str:
    """A map has no error bars, so a sentence gives the largest, if it could be seen."""
    known = [(value, error) for value, error in estimates if np.isfinite([value, error]).all()]
    if relative:
        largest = max((error / value for value, error in known if value), default=0)
        return f"Values are uncertain by up to {100 * largest:.0f} %." if largest > 0.01 else ""
    largest = max((error for _, error in known), default=0)
    return f"Values are uncertain by up to {largest:.2f}." if largest > 0.005 else ""
