"""The pictures of scans, as curves against one number or as a map over two."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...model.naming import (
    four_digits,
    number,
    power_of_ten,
    short,
    symbol,
)
from ...model.settings import model_settings
from ...pages.scan import TIME
from ...surveys.long_waits import trusted_times
from ...surveys.scan import Scan, ScanCurves, ScanMap, Scanning
from ...surveys.scan_axes import Place, Varied, grids
from ...surveys.scan_points import ABSORPTION, ABUNDANCE, STATIONARY, Result
from .. import absorption, fixation, stationary
from ..curves import Curves
from ..description import Axis, Chart, Control, Key, Picture, Plot, Table
from ..marks import Band, Cells, Missing
from ..scales import LN10, Scale
from ..settings import axis_of, methods_of
from .readouts import by_type, chance_of, mean_of, time_of

_QUANTITIES = {
    ABSORPTION: ("probability", absorption.PROBABILITY),
    STATIONARY: ("mean", stationary.MEAN),
    ABUNDANCE: ("abundance", fixation.ABUNDANCE),
}
"""By the question, the field that has a number for each type, and its axis."""
_READOUTS: dict[str, tuple[str, Callable[[Result, int], str]]] = {
    ABSORPTION: ("Chance", chance_of),
    STATIONARY: ("Mean (s.d.)", mean_of),
    ABUNDANCE: ("Share", lambda result, i: four_digits(result.abundance[i])),
}


def _axis(survey: Scanning, over: Varied) -> Axis:
    control = Control(over.name, over.values[0], over.values[-1], over.whole)
    return replace(axis_of(survey.model, over.name, over.log), limits=over.edges(), control=control)


def _methods(found: Scan) -> Key:
    return Key(methods_of(list(found.answers().values())))


def across_scan(survey: Scanning, found: Scan | None, shown: Plot | Axis) -> Picture:
    """A sweep's plot over the whole range of a scan; before any result, only the axes."""
    x = _axis(survey, survey.axes[0])
    if isinstance(shown, Axis):
        return Picture([Plot("sweep", Chart(x, shown))])
    assert found is not None and isinstance(shown.frame, Chart)
    # A remark says why points are missing, so they need no crosses. The bands of many types
    # would cover each other.
    left_out, no_key = (
        (Missing, ["missing"]) if survey.d <= 3 else (Missing | Band, ["missing", "band"])
    )
    marks = [mark for mark in shown.marks if not isinstance(mark, left_out)]
    keys = [*(key for key in shown.keys if key.marker not in no_key), _methods(found)]
    return Picture([replace(shown, frame=Chart(x, shown.frame.y), marks=marks, keys=keys)])


def along(survey: Scanning, found: Scan) -> list[Result]:
    """The points of a scan over one number, with the present one in its place."""
    (axis,), results = survey.axes, survey.results(found)
    by_value = {model_settings(result.model)[axis.name]: result for result in results}
    at = model_settings(survey.model)[axis.name]
    if found.present and axis.values[0] <= at <= axis.values[-1]:
        by_value[at] = survey.present_result(found)
    return [by_value[value] for value in sorted(by_value)]


def where(survey: Scanning) -> str:
    values = model_settings(survey.model)
    return ", ".join(f"{symbol(name)} = {number(values[name], 6)}" for name in survey.varied)


def _at_present(survey: ScanCurves, found: Scan | None) -> list[Table]:
    point, text = found and survey.present_result(found), _READOUTS[survey.question]
    if survey.scenario.setting("quantity") == TIME:
        text = "Generations to win", time_of
    heading = f"{text[0]} at {where(survey)}"
    return [by_type(heading, survey, text[1], point, "line")]


def curves(survey: ScanCurves, found: Scan | None) -> Picture:
    """A curve for each type."""
    return _curves(survey, found)._replace(tables=_at_present(survey, found))


def _curves(survey: ScanCurves, found: Scan | None) -> Picture:
    is_time = survey.scenario.setting("quantity") == TIME
    if found is None:
        return across_scan(
            survey, None, absorption.TIME if is_time else _QUANTITIES[survey.question][1]
        )
    results = along(survey, found)
    if survey.question == ABUNDANCE:
        return across_scan(survey, found, fixation.abundance_curves(Curves(results)))
    if survey.question == STATIONARY:
        return across_scan(survey, found, stationary.sweep_plots(Curves(results))[0])
    results = [
        replace(r, conditional_time=trusted_times(r)) if hasattr(r, "runs") else r for r in results
    ]
    return across_scan(survey, found, absorption.sweep_plots(Curves(results))[is_time])


def cells(survey: ScanMap, found: Scan | None) -> Picture:
    """One type's number, or the time, as colours. A cell not yet tried has that of one nearby."""
    frame = Chart(*(_axis(survey, over) for over in survey.axes))
    if found is None:
        return Picture([Plot("map", frame)])
    is_time = survey.scenario.setting("quantity") == TIME
    i = int(survey.scenario.setting("of_type"))
    field, axis = ("log_time", absorption.TIME) if is_time else _QUANTITIES[survey.question]
    title = axis.label if is_time else f"{short(survey.labels[i])}: {axis.label}"
    places, nearest = _nearest_tried(found)
    values, errors = np.transpose([_estimate(found.points[p].result, field, i) for p in places])
    tips = np.array(
        [_tip(found, frame, *each, is_time) for each in zip(places, values, errors, strict=True)]
    )
    scale, remarks = Scale(0, 1), [_largest_error(values, errors, is_time)]
    if is_time:
        # A population that starts with one type has no wait, and so no logarithm.
        values = (values / LN10).clip(-2)
        scale = Scale.of_exponents(np.nanmin(values), np.nanmax(values), "magma")
    from_top = nearest.T[::-1]
    marks = [Cells(values[from_top], scale, tips=tips[from_top])]
    return Picture([Plot("map", frame, marks, [_methods(found)], title)], remarks=remarks)


def _estimate(result: Result, field: str, i: int) -> tuple[float, float]:
    """The value that the map shows of a result, and its error."""
    if result is None:
        return np.nan, 0.0
    value = getattr(result, field)
    error = getattr(result, f"{field}_error", 0 * value)
    return (value[i], error[i]) if np.ndim(value) else (value, error)


def _tip(scan: Scan, frame: Chart, place: Place, value: float, error: float, is_log: bool) -> str:
    """A cell of a coarse map has the value of a point nearby, so that point is named."""
    at = ", ".join(
        f"{axis.symbol or axis.title} = {number(own, 4)}"
        for axis, own in zip(frame, scan.values(place), strict=True)
    )
    if gap := scan.points[place].gap:
        return f"{at}: {gap}"
    if is_log:
        return f"{at}: {power_of_ten(value / LN10, 4)}" + f" {_doubt(error)}" * bool(error > 1e-4)
    return f"{at}: {number(value, 4)}" + f" ± {number(error, 2)}" * bool(error > 1e-4 * value)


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


def _doubt(log_error: float) -> str:
    return (
        f"± {number(100 * log_error, 2)} %"
        if log_error < 0.5
        else f"within a factor of {power_of_ten(log_error / LN10, 2)}"
    )


def _largest_error(values: np.ndarray, errors: np.ndarray, is_log: bool) -> str:
    """A map has no error bars, so a sentence gives the largest, if it could be seen."""
    largest = errors[np.isfinite(values) & np.isfinite(errors)].max(initial=0)
    if is_log:
        return (
            f"The least certain value is known {'to ' * int(largest < 0.5)}{_doubt(largest)}."
            if largest > 0.01
            else ""
        )
    return f"Values are uncertain by up to {largest:.2f}." if largest > 0.005 else ""
